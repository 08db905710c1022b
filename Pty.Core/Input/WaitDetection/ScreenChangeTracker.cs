using System.Diagnostics;

namespace Pty.Core.Input;

/// <summary>Follows a screen from sample to sample. A redraw that leaves the same text is no change.</summary>
internal sealed class ScreenChangeTracker(IScreenSource? output, TypedText typed)
{
    private string? lastPrompt;

    public ScreenSample Latest { get; private set; } = ScreenSample.Blank;

    /// <summary>A timestamp, no earlier than the last change.</summary>
    public long ChangedAt { get; private set; } = Stopwatch.GetTimestamp();

    /// <summary>The timestamp of the last output that <see cref="Latest"/> shows.</summary>
    public long SeenOutput { get; private set; } = -1;

    public PromptKind Prompt { get; private set; }

    public void Update()
    {
        long lastOutput = output?.LastOutput ?? SeenOutput;
        if (lastOutput == SeenOutput && !Latest.IsUpdating)
        {
            return;
        }

        ScreenSample now = output!.SampleScreen();
        if (!now.ShowsTheSameAs(Latest))
        {
            ChangedAt = output.LastOutput;
        }

        SeenOutput = lastOutput;
        Latest = now;
        Prompt = PromptDetector.Detect(now, lastPrompt, now.BeforeCursor.Length == 0 ? typed.LastLine : null);
        if (PromptDetector.IsPrompt(now.BeforeCursor))
        {
            lastPrompt = now.BeforeCursor;
        }
    }
}

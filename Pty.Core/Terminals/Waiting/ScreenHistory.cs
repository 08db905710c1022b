using System.Diagnostics;

namespace Pty.Core.Terminals;

/// <summary>Follows a screen from look to look. A redraw that leaves the same text is no change.</summary>
internal sealed class ScreenHistory(IOutputWatch? output)
{
    private string? lastPrompt;

    public ScreenLook Latest { get; private set; } = ScreenLook.Blank;

    /// <summary>A timestamp, no earlier than the last change.</summary>
    public long ChangedAt { get; private set; } = Stopwatch.GetTimestamp();

    /// <summary>The timestamp of the last output that <see cref="Latest"/> shows.</summary>
    public long SeenOutput { get; private set; } = -1;

    public Cue Cue { get; private set; }

    public void Update()
    {
        long lastOutput = output?.LastOutput ?? SeenOutput;
        if (lastOutput == SeenOutput && !Latest.IsUpdating)
        {
            return;
        }

        ScreenLook now = output!.Look();
        if (!now.ShowsTheSameAs(Latest))
        {
            ChangedAt = output.LastOutput;
        }

        SeenOutput = lastOutput;
        Latest = now;
        Cue = Cues.Of(now, lastPrompt);
        if (Cues.IsPrompt(now.BeforeCursor))
        {
            lastPrompt = now.BeforeCursor;
        }
    }
}

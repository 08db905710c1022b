using Pty.Core.Screens;

namespace Pty.Core.Scripting;

/// <summary>A shell's output that no result has taken yet, as plain text. Safe across threads.</summary>
internal sealed class ShellOutput(WindowSize size)
{
    private readonly Lock gate = new();
    private Transcript? transcript;
    private TerminalEmulator? screen;

    public int Limit { get; set; } = 1 << 20;

    public void Write(ReadOnlySpan<byte> output)
    {
        lock (gate)
        {
            if (transcript is null)
            {
                transcript = new Transcript(addsReturns: true);
                screen = new TerminalEmulator(size);
                transcript.Attach(screen);
            }

            transcript.Limit = Limit;
            screen!.Write(output);
        }
    }

    /// <summary>Once the command has ended, the next output begins on a new screen, whatever state this one was left in.</summary>
    public (string Text, bool IsCut) Take(bool hasEnded)
    {
        lock (gate)
        {
            transcript?.Limit = Limit;
            (string, bool) taken = transcript?.Take(hasEnded) is { } views ? (views.Plain, views.IsCut) : ("", false);
            transcript = hasEnded ? null : transcript;
            return taken;
        }
    }
}

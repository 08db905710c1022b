using System.Runtime.CompilerServices;
using Pty.Core.Terminals;

namespace Pty.Core.Processes;

/// <summary>
/// Answers a program for a reader that wants no screen. It keeps one all the same, to know where the cursor is.
/// </summary>
internal sealed class Responder
{
    // A second conversation on a terminal must go on from the first one's cursor.
    private static readonly ConditionalWeakTable<PtyPair, Responder> All = [];

    private readonly Lock gate = new();
    private readonly PtyPair terminal;
    private TerminalEmulator? screen;

    private Responder(PtyPair terminal) => this.terminal = terminal;

    public static Responder For(PtyPair terminal) => All.GetValue(terminal, static pair => new Responder(pair));

    /// <summary>The terminal's size as a screen can have it, or null once the terminal is closed.</summary>
    public static WindowSize? SizeOf(PtyPair terminal)
    {
        try
        {
            return TerminalEmulator.Nearest(terminal.Size);
        }
        catch (Exception e) when (e is ObjectDisposedException or PtyException)
        {
            return null;
        }
    }

    public ScreenLook Look()
    {
        lock (gate)
        {
            return screen is null ? ScreenLook.Blank : ScreenLooks.Of(screen.Snapshot());
        }
    }

    public void Write(ReadOnlySpan<byte> output)
    {
        // The caller and the program can both change the size, and neither tells.
        if (output.IsEmpty || SizeOf(terminal) is not { } size)
        {
            return;
        }

        lock (gate)
        {
            screen ??= new TerminalEmulator(size) { ScrollbackLines = 0, Replies = terminal.Answers };
            screen.Size = size;
            screen.Write(output);
            terminal.Answers.Send();
        }
    }
}

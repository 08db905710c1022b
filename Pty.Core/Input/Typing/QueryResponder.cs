using System.Runtime.CompilerServices;

namespace Pty.Core.Input;

/// <summary>
/// Replies to terminal queries for a reader that has no emulator of its own. It runs one, to know the cursor position.
/// </summary>
internal sealed class QueryResponder
{
    // A second Conversation on a pty must continue from the first one's cursor position.
    private static readonly ConditionalWeakTable<PtyPair, QueryResponder> All = [];

    private readonly Lock gate = new();
    private readonly PtyPair terminal;
    private TerminalEmulator? screen;

    private QueryResponder(PtyPair terminal) => this.terminal = terminal;

    public static QueryResponder For(PtyPair terminal) =>
        All.GetValue(terminal, static pair => new QueryResponder(pair));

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

    public ScreenSample SampleScreen()
    {
        lock (gate)
        {
            return screen is null ? ScreenSample.Blank : ScreenSampler.Of(screen.Snapshot());
        }
    }

    public void Write(ReadOnlySpan<byte> output)
    {
        // The caller and the program can both change the size without notice.
        if (output.IsEmpty || SizeOf(terminal) is not { } size)
        {
            return;
        }

        lock (gate)
        {
            screen ??= new TerminalEmulator(size) { ScrollbackLines = 0, Replies = terminal.QueryReplies };
            screen.Size = size;
            screen.Write(output);
            terminal.QueryReplies.Send();
        }
    }
}

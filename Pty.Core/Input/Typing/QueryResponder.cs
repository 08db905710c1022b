using Pty.Core.Screens;

namespace Pty.Core.Input;

/// <summary>
/// Replies to terminal queries for a reader that has no emulator of its own. It runs one, to know the cursor position.
/// </summary>
internal sealed class QueryResponder(PtyPair terminal)
{
    private readonly Lock gate = new();
    private readonly Utf8Transcoder transcoder = new(terminal.Encoding);
    private TerminalEmulator? screen;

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
            screen.Write(transcoder.Convert(output));
            terminal.QueryReplies.Send();
        }
    }
}

using Pty.Core.Screens;

namespace Pty.Core.Input;

/// <summary>Replies to terminal queries. It runs an emulator, to know the cursor position. Not thread-safe.</summary>
internal class QueryResponder(PtyPair terminal)
{
    private readonly Utf8Transcoder transcoder = new(terminal.Encoding);

    public TerminalEmulator Screen { get; } =
        new(SizeOf(terminal) ?? TerminalEmulator.Nearest(default)) { ScrollbackLines = 0 };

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

    /// <summary>Call after each read. The caller and the program can both change the size without notice.</summary>
    public void FollowSize() => Screen.Size = SizeOf(terminal) ?? Screen.Size;

    /// <param name="output">The bytes. None mean the end of the output.</param>
    /// <param name="isAnswered">Whether an earlier reader has replied to the queries in them.</param>
    public void Write(ReadOnlySpan<byte> output, bool isAnswered = false)
    {
        QueryReplyQueue replies = terminal.QueryReplies;
        Screen.Xterm.Replies = isAnswered ? null : replies;
        Screen.Write(transcoder.Convert(output));
        replies.Send();
    }
}

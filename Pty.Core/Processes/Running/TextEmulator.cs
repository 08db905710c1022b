using Pty.Core.Input;
using Pty.Core.Screens;

namespace Pty.Core.Processes;

/// <summary>
/// The one emulator behind RunAsync and ReadLinesAsync. It replies to terminal queries, and yields the screen, the exact
/// text and the lines. Not thread-safe.
/// </summary>
internal sealed class TextEmulator
{
    /// <summary>How long a program must be silent below its progress display before that counts as over.</summary>
    public static readonly TimeSpan RedrawTimeout = TimeSpan.FromSeconds(1);

    private readonly PtyPair terminal;
    private readonly Utf8Transcoder transcoder;

    /// <param name="terminal">The pty.</param>
    /// <param name="textLimit">The most characters of exact text to keep.</param>
    /// <param name="lines">Gets the lines, if they are wanted.</param>
    public TextEmulator(PtyPair terminal, int textLimit, LineSplitter? lines)
    {
        this.terminal = terminal;
        transcoder = new Utf8Transcoder(terminal.Encoding);
        Screen = new TerminalEmulator(TerminalEmulator.Nearest(terminal.Size)) { ScrollbackLines = 0 };
        Transcript = new Transcript(terminal.InitialAttributes.MapsNewlineToCrLf)
        {
            Limit = textLimit,
            Redrawn = new RedrawnRegion(),
        };
        Transcript.Attach(Screen);
        Transcript.SetLog(lines);
    }

    public TerminalEmulator Screen { get; }

    public Transcript Transcript { get; }

    /// <summary>Whether lines are held that <see cref="RedrawTimeout"/> would release.</summary>
    public bool MayHaveStoppedRedrawing => Transcript.Redrawn!.IsOutgrown;

    /// <summary>Call after each read. The caller and the program can both change the size without notice.</summary>
    public void FollowSize() => Screen.Size = QueryResponder.SizeOf(terminal) ?? Screen.Size;

    /// <param name="output">The bytes.</param>
    /// <param name="isAnswered">Whether an earlier reader has replied to the queries in them.</param>
    public void Write(ReadOnlySpan<byte> output, bool isAnswered = false)
    {
        QueryReplyQueue replies = terminal.QueryReplies;
        Screen.Xterm.Replies = isAnswered ? null : replies;
        Screen.Write(transcoder.Convert(output));
        replies.Send();
    }

    /// <summary>The output has ended.</summary>
    public ResultText Finish()
    {
        Screen.Write(transcoder.Convert([]));
        return Transcript.Take(hasEnded: true);
    }
}

using System.Buffers;

namespace Pty.Core.Input;

/// <summary>
/// Types non-interactive input, such as a pipe's, so that the program receives what it would from a pipe.
/// </summary>
/// <remarks>
/// Each line waits until the program reads, because a password prompt flushes type-ahead, and a line editor passes the
/// pty to the command that a line starts. That is slow for bulk data. So once a program with large reads has taken some
/// lines of a long input without a prompt, the rest goes at once, up to a VEOF character or the last few lines. A
/// program with small reads, such as head or a script, may stop at any line and prompt for something else.
/// </remarks>
internal sealed class PipedInputWriter
{
    private const int MinLinesForBulk = 100;
    private const int LinesAtEachEnd = 12;

    private static readonly SearchValues<byte> LineEnds = SearchValues.Create("\r\n"u8);

    private readonly PtyPair terminal;
    private readonly LinePacer pacer;
    private int linesWithoutPrompt;
    private bool isAtLineStart = true;
    private bool isAfterReturn;

    /// <param name="terminal">Where to type.</param>
    /// <param name="output">The pty's screen, if the reader of its output keeps one.</param>
    public PipedInputWriter(PtyPair terminal, IScreenSource? output = null)
    {
        this.terminal = terminal;
        pacer = new LinePacer(terminal, output);
    }

    /// <summary>Types the next part. Unless the terminal is raw, "\r\n" is one line ending.</summary>
    /// <param name="part">The bytes, which may be overwritten.</param>
    /// <param name="mayBeLast">False if more is known to follow at once.</param>
    /// <param name="cancellationToken">Ends the typing.</param>
    public async Task TypeAsync(Memory<byte> part, bool mayBeLast, CancellationToken cancellationToken)
    {
        int lastLines = mayBeLast ? LengthOfLastLines(part.Span) : 0;
        while (!part.IsEmpty)
        {
            bool hasMiddle = part.Length > lastLines;
            if (isAtLineStart && !(hasMiddle && IsTakingData))
            {
                await pacer.WaitAsync(cancellationToken).ConfigureAwait(false);
                linesWithoutPrompt = pacer.ReadsInBulk && !pacer.ShowsPrompt() ? linesWithoutPrompt + 1 : 0;
            }

            int length = hasMiddle && IsTakingData ? part.Length - lastLines : LengthOfFirstLine(part.Span);

            // What follows an end of file is for another reader.
            int endOfFile = IndexOfEndOfFile(part.Span[..length]);
            if (endOfFile >= 0)
            {
                length = endOfFile + 1;
                linesWithoutPrompt = 0;
            }

            Memory<byte> piece = part[..length];
            part = part[length..];
            isAtLineStart = endOfFile >= 0 || LineEnds.Contains(piece.Span[^1]);
            await terminal
                .InputWriter.TypeAsync(piece[..JoinLineEnds(piece.Span)], cancellationToken)
                .ConfigureAwait(false);
        }
    }

    /// <summary>Signals EOF to each read until it is cancelled.</summary>
    public async Task EndAsync(CancellationToken cancellationToken)
    {
        if (isAtLineStart)
        {
            await pacer.WaitAsync(cancellationToken).ConfigureAwait(false);
        }

        await new EofSender(terminal, pacer.Sampler).KeepTypingAsync(cancellationToken).ConfigureAwait(false);
    }

    private bool IsTakingData => linesWithoutPrompt > LinesAtEachEnd && !terminal.Attributes.IsLineEditor;

    private static int LengthOfFirstLine(ReadOnlySpan<byte> text)
    {
        int end = text.IndexOfAny(LineEnds);
        if (end < 0)
        {
            return text.Length;
        }

        return end + (text[end..].StartsWith("\r\n"u8) ? 2 : 1);
    }

    /// <summary>
    /// The length of the part that is typed line by line: the last lines of a long text, or all of a short one.
    /// </summary>
    private static int LengthOfLastLines(ReadOnlySpan<byte> text)
    {
        int lengthOfLast = 0;
        ReadOnlySpan<byte> before = text;
        for (int lines = 1; lines <= MinLinesForBulk; lines++)
        {
            int lineEnd = before.EndsWith("\r\n"u8) ? 2 : 1;
            before = before[..(before[..Math.Max(0, before.Length - lineEnd)].LastIndexOfAny(LineEnds) + 1)];
            if (lines == LinesAtEachEnd)
            {
                lengthOfLast = text.Length - before.Length;
            }
        }

        return before.IsEmpty ? text.Length : lengthOfLast;
    }

    private int IndexOfEndOfFile(ReadOnlySpan<byte> text)
    {
        Termios attributes = terminal.Attributes;
        bool hasEndOfFile = attributes.IsCanonical && attributes.EndOfFileCharacter != 0;
        return hasEndOfFile ? text.IndexOf(attributes.EndOfFileCharacter) : -1;
    }

    /// <summary>
    /// Drops each "\n" after a "\r" where both would end a line, and returns the length that is left.
    /// </summary>
    private int JoinLineEnds(Span<byte> text)
    {
        bool joins = terminal.Attributes.TakesReturnAsLineEnd;
        int length = 0;
        foreach (byte value in text)
        {
            if (!(isAfterReturn && value == '\n'))
            {
                text[length++] = value;
            }

            isAfterReturn = joins && value == '\r';
        }

        return length;
    }
}

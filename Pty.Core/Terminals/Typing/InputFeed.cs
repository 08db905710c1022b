using System.Buffers;

namespace Pty.Core.Terminals;

/// <summary>
/// Types input that no person is behind, such as a pipe's, so that the program gets what a pipe would give it.
/// </summary>
/// <remarks>
/// Each line waits for its reader, since a prompt may discard what is waiting, and a line editor gives the terminal to
/// the command that a line starts, in another mode. That is slow for data. So once a program that reads in large blocks
/// has taken some lines of a long input with no prompt, the rest of that file goes at once, but for the input's last
/// few lines. One that reads in small pieces, as head or a script does, may stop at any line and ask for something
/// else.
/// </remarks>
internal sealed class InputFeed
{
    private const int LongInput = 100;
    private const int LinesAtEachEnd = 12;

    private static readonly SearchValues<byte> LineEnds = SearchValues.Create("\r\n"u8);

    private readonly PtyPair terminal;
    private readonly ReaderWait reader;
    private int linesWithoutPrompt;
    private bool isAtLineStart = true;
    private bool isAfterReturn;

    /// <param name="terminal">Where to type.</param>
    /// <param name="output">The terminal's reader, if it is one that answers the program's questions.</param>
    public InputFeed(PtyPair terminal, IOutputWatch? output = null)
    {
        this.terminal = terminal;
        reader = new ReaderWait(terminal, output);
    }

    /// <summary>Types the next part. Unless the terminal is raw, "\r\n" is one line end.</summary>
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
                await reader.WaitAsync(cancellationToken).ConfigureAwait(false);
                linesWithoutPrompt = reader.ReadsInBulk && !reader.ShowsPrompt() ? linesWithoutPrompt + 1 : 0;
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
            await terminal.Typist.TypeAsync(piece[..JoinLineEnds(piece.Span)], cancellationToken).ConfigureAwait(false);
        }
    }

    /// <summary>Stands for the end of the input until it is cancelled.</summary>
    public async Task EndAsync(CancellationToken cancellationToken)
    {
        if (isAtLineStart)
        {
            await reader.WaitAsync(cancellationToken).ConfigureAwait(false);
        }

        await new InputEnd(terminal, reader.Lookout).KeepTypingAsync(cancellationToken).ConfigureAwait(false);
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

    /// <summary>The end of a long text that goes line by line, or all of a short one.</summary>
    private static int LengthOfLastLines(ReadOnlySpan<byte> text)
    {
        int lengthOfLast = 0;
        ReadOnlySpan<byte> before = text;
        for (int lines = 1; lines <= LongInput; lines++)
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

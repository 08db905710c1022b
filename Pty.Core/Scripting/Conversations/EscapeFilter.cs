using System.Text;
using Pty.Core.Screens;

namespace Pty.Core.Scripting;

/// <summary>
/// Drops the escape sequences that a <see cref="Parser"/> finds, and keeps the text. Sequences that stand for text are
/// expanded: "a ESC[2b" (REP) gives "aaa", and "ESC[3C" (CUF) three spaces. A sequence that exceeds its length limit is
/// kept as text.
/// </summary>
internal sealed class EscapeFilter(TextBuffer output) : ISequenceHandler
{
    private const int TabWidth = 8;

    private Rune repeatable;

    // Where the cursor is, as far as the text tells. The row is known only between a jump to one and the next line
    // ending.
    private long column;
    private int? row;

    public UnterminatedSequence Unterminated => UnterminatedSequence.IsText;

    public void OnText(ReadOnlySpan<byte> text)
    {
        ReadOnlySpan<char> added = output.AppendUtf8(text);
        FollowCursor(added);
        for (int length; !added.IsEmpty; added = added[..^length])
        {
            Rune.DecodeLastFromUtf16(added, out Rune last, out length);
            if (last.IsAscii || Widths.Of((uint)last.Value) != 0)
            {
                repeatable = last;
                break;
            }
        }
    }

    public int TakeWord(ReadOnlySpan<byte> bytes) => 0;

    public void OnEscape(byte intermediate, byte final) => repeatable = default;

    public void OnString(byte kind, ReadOnlySpan<byte> body, bool endedByBell) => repeatable = default;

    public void OnSequence(ControlSequence sequence)
    {
        int count = sequence.AtLeastOne();
        bool isStandard = sequence is { Prefix: 0, Intermediate: 0 };
        switch (isStandard ? (char)sequence.Final : '\0')
        {
            case 'b' when !Rune.IsControl(repeatable):
                Repeat(repeatable, count);
                break;
            case 'C' or 'a':
                JumpTo(column + count);
                break;
            case 'I':
                Repeat(new Rune('\t'), count);
                break;
            case 'G' or '`':
                JumpTo(count - 1);
                break;
            case 'H' or 'f' when row == count:
                JumpTo(sequence.AtLeastOne(1) - 1);
                break;
            case 'H' or 'f':
                row = count;
                column = sequence.AtLeastOne(1) - 1;
                break;
            case 'D':
                column = Math.Max(0, column - count);
                break;
        }

        repeatable = default;
    }

    private void JumpTo(long target)
    {
        Repeat(new Rune(' '), target - column);
        column = target;
    }

    private void Repeat(Rune character, long count)
    {
        Span<char> units = stackalloc char[2];
        units = units[..character.EncodeToUtf16(units)];
        for (long left = Math.Min(count, Xterm.MaxRepeats); left > 0; left--)
        {
            output.Append(units);
            FollowCursor(units);
        }
    }

    private void FollowCursor(ReadOnlySpan<char> text)
    {
        int lineStart = text.LastIndexOfAny('\r', '\n') + 1;
        if (lineStart > 0)
        {
            column = 0;
            row = text.Contains('\n') ? null : row;
        }

        foreach (Rune character in text[lineStart..].EnumerateRunes())
        {
            column = character.Value switch
            {
                '\t' => column + TabWidth - (column % TabWidth),
                '\b' => Math.Max(0, column - 1),
                _ => column + Math.Max(0, Widths.Of((uint)character.Value)),
            };
        }
    }
}

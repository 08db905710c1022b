using System.Text;
using Pty.Core.Screens;

namespace Pty.Core.Scripting;

/// <summary>
/// Drops the escape sequences that a <see cref="Parser"/> finds, and keeps the text. Sequences that stand for text are
/// expanded: "a ESC[2b" (REP) gives "aaa", and "ESC[3C" (CUF) three spaces. A sequence that exceeds its length limit is
/// kept as text. Every line ends in "\n".
/// </summary>
internal sealed class EscapeFilter(TextBuffer output, EscapeFilter.State state) : ISequenceHandler
{
    private const int TabWidth = 8;

    public enum LineState
    {
        Empty,
        HasText,
        EndedByReturn,
    }

    public State Current => state;

    public UnterminatedSequence Unterminated => UnterminatedSequence.IsText;

    public void OnText(ReadOnlySpan<byte> text)
    {
        for (int end; (end = text.IndexOfAny((byte)'\r', (byte)'\n')) >= 0; text = text[(end + 1)..])
        {
            state.Line = end > 0 ? LineState.HasText : state.Line;
            output.AppendUtf8(text[..end]);
            EndLine(isReturn: text[end] == '\r');
        }

        ReadOnlySpan<char> added = output.AppendUtf8(text);
        FollowCursor(added);
        for (int length; !added.IsEmpty; added = added[..^length])
        {
            Rune.DecodeLastFromUtf16(added, out Rune last, out length);
            if (last.IsAscii || Widths.Of((uint)last.Value) != 0)
            {
                state.Repeatable = last;
                break;
            }
        }
    }

    public int TakeWord(ReadOnlySpan<byte> bytes) => 0;

    public void OnEscape(byte intermediate, byte final) => state.Repeatable = default;

    public void OnString(byte kind, ReadOnlySpan<byte> body, bool endedByBell) => state.Repeatable = default;

    public void OnSequence(ControlSequence sequence)
    {
        int count = sequence.AtLeastOne();
        bool isStandard = sequence is { Prefix: 0, Intermediate: 0 };
        switch (isStandard ? (char)sequence.Final : '\0')
        {
            case 'b' when !Rune.IsControl(state.Repeatable):
                Repeat(state.Repeatable, count);
                break;
            case 'C' or 'a':
                JumpTo(state.Column + count);
                break;
            case 'I':
                Repeat(new Rune('\t'), count);
                break;
            case 'G' or '`':
                JumpTo(count - 1);
                break;
            case 'H' or 'f' when state.Row == count:
                JumpTo(sequence.AtLeastOne(1) - 1);
                break;
            case 'H' or 'f':
                state.Row = count;
                state.Column = sequence.AtLeastOne(1) - 1;
                break;
            case 'D':
                state.Column = Math.Max(0, state.Column - count);
                break;
        }

        state.Repeatable = default;
    }

    /// <summary>A CR ends a line that has text, and the LF after it is dropped. So nothing waits for the next byte.</summary>
    private void EndLine(bool isReturn)
    {
        bool ends = isReturn ? state.Line == LineState.HasText : state.Line != LineState.EndedByReturn;
        if (ends)
        {
            output.Append("\n");
        }

        bool awaitsLineFeed = isReturn && state.Line != LineState.Empty;
        state.Line = awaitsLineFeed ? LineState.EndedByReturn : LineState.Empty;
        state.Row = isReturn ? state.Row : null;
        state.Column = 0;
        state.Repeatable = default;
    }

    private void JumpTo(long target)
    {
        Repeat(new Rune(' '), target - state.Column);
        state.Column = target;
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
        state.Line = text.IsEmpty ? state.Line : LineState.HasText;
        foreach (Rune character in text.EnumerateRunes())
        {
            state.Column = character.Value switch
            {
                '\t' => state.Column + TabWidth - (state.Column % TabWidth),
                '\b' => Math.Max(0, state.Column - 1),
                _ => state.Column + Math.Max(0, Widths.Of((uint)character.Value)),
            };
        }
    }

    /// <summary>All that the filter remembers between two sequences.</summary>
    /// <param name="Line">What the current line holds.</param>
    /// <param name="Column">The cursor's, as far as the text tells.</param>
    /// <param name="Row">The cursor's, which is known only between a jump to one and the next line feed.</param>
    /// <param name="Repeatable">The character that REP would repeat.</param>
    public record struct State(LineState Line, long Column, int? Row, Rune Repeatable);
}

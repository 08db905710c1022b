using System.Text;
using Pty.Core.Screens;

namespace Pty.Core.Scripting;

/// <summary>Keeps the text that a <see cref="Parser"/> finds, and drops the sequences. One that passes its bound was none: its text is kept.</summary>
internal sealed class EscapeFilter(TextBuffer output) : ISequenceHandler
{
    private Rune repeatable;

    public bool KeepsUnfinished => true;

    public void OnText(ReadOnlySpan<byte> text)
    {
        ReadOnlySpan<char> added = output.AppendUtf8(text);
        for (int length; !added.IsEmpty; added = added[..^length])
        {
            Rune.DecodeLastFromUtf16(added, out Rune last, out length);
            if (Rune.IsControl(last) || last.IsAscii || Widths.Of((uint)last.Value) != 0)
            {
                repeatable = last;
                break;
            }
        }
    }

    public void OnEscape(byte intermediate, byte final) => repeatable = default;

    public void OnString(byte kind, ReadOnlySpan<byte> body, bool endedByBell) => repeatable = default;

    // REP is the one sequence that stands for text.
    public void OnSequence(ControlSequence sequence)
    {
        if (sequence is { Final: (byte)'b', Prefix: 0, Intermediate: 0 } && !Rune.IsControl(repeatable))
        {
            Span<char> character = stackalloc char[2];
            character = character[..repeatable.EncodeToUtf16(character)];
            for (int count = Math.Min(sequence.AtLeastOne(), Xterm.MostRepeats); count > 0; count--)
            {
                output.Append(character);
            }
        }

        repeatable = default;
    }
}

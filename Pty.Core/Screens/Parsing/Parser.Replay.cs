using System.Buffers;
using System.Text;

namespace Pty.Core.Screens;

// How one parser takes over from another in the middle of a sequence or a character.
internal sealed partial class Parser
{
    private PartialCharacter? carried;

    /// <summary>Text that brings another parser to this one's state.</summary>
    public string Unfinished()
    {
        string whole = UnfinishedText(out ReadOnlySpan<byte> half);
        return half.IsEmpty ? whole : new PartialCharacter(Encoding.UTF8.GetByteCount(whole), half.ToArray()) + whole;
    }

    /// <summary>The same in bytes, which can end in half a character.</summary>
    public byte[] UnfinishedBytes() =>
        [.. Encoding.UTF8.GetBytes(UnfinishedText(out ReadOnlySpan<byte> half)), .. half];

    private string UnfinishedText(out ReadOnlySpan<byte> halfCharacter)
    {
        if (skipping)
        {
            halfCharacter = previous == 0xc2 ? [0xc2] : [];
            return Encoding.ASCII.GetString(Buffered) + new string(state == State.AfterEscape ? ' ' : '0', Bound + 1);
        }

        halfCharacter = Buffered[^PartialCharacter.LengthAtEnd(Buffered)..];
        return Spell(Buffered[..^halfCharacter.Length]) + (state == State.AfterLines ? "\e" : "");
    }

    /// <summary>
    /// U+FFFD would take more bytes than the invalid ones, and bring the bound nearer. So they are spelled as DEL,
    /// padded with NUL.
    /// </summary>
    private static string Spell(ReadOnlySpan<byte> bytes)
    {
        var text = new StringBuilder();
        for (int used; !bytes.IsEmpty; bytes = bytes[used..])
        {
            bool isValid = Rune.DecodeFromUtf8(bytes, out Rune character, out used) == OperationStatus.Done;
            text.Append(isValid ? character.ToString() : "\x7f".PadRight(used, '\0'));
        }

        return text.ToString();
    }

    /// <summary>Returns false unless the sequence is a <see cref="PartialCharacter"/>.</summary>
    private bool TryCarry()
    {
        if (PartialCharacter.From(sequence) is not { } partial)
        {
            return false;
        }

        if (partial.Place == 0)
        {
            BeginCharacter(partial.Bytes);
        }
        else
        {
            carried = partial;
        }

        return true;
    }

    /// <summary>Puts the half of a character that a replay has announced in its place in the string.</summary>
    private void PlaceCarried()
    {
        if (carried is { } partial && (skipping || length >= partial.Place))
        {
            carried = null;
            Write(partial.Bytes);
        }
    }
}

using System.Buffers;
using System.Text;

namespace Pty.Core.Screens;

// How one parser takes over from another in the middle of a sequence or a character.
internal sealed partial class Parser
{
    /// <summary>
    /// Text that brings another parser to this one's state, except for half a character, which no string can hold.
    /// </summary>
    public string Unfinished() => UnfinishedText(out _);

    /// <summary>Bytes that bring another parser to this one's state.</summary>
    public byte[] UnfinishedBytes() =>
        [.. Encoding.UTF8.GetBytes(UnfinishedText(out ReadOnlySpan<byte> half)), .. half];

    private string UnfinishedText(out ReadOnlySpan<byte> halfCharacter)
    {
        if (skipping)
        {
            halfCharacter = previous == 0xc2 ? [0xc2] : [];
            return Encoding.ASCII.GetString(Buffered) + new string(state == State.AfterEscape ? ' ' : '0', Bound + 1);
        }

        halfCharacter = Buffered[^LengthOfPartialCharacter(Buffered)..];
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
}

using System.Buffers;
using System.Text;

namespace Pty.Core.Screens;

/// <summary>
/// The first bytes of a UTF-8 character. No string can hold them, so a replay carries them in a sequence of our own,
/// which other terminals skip: CSI &gt; place ; bytes $ ~. At place 0 they begin the next character of text.
/// At any other they go into the string that follows, once it has that many bytes.
/// </summary>
internal sealed record PartialCharacter(int Place, byte[] Bytes)
{
    /// <summary>How many bytes at the end could still become a character.</summary>
    public static int LengthAtEnd(ReadOnlySpan<byte> text)
    {
        for (int length = 1; length <= Math.Min(text.Length, 3) && text[^length] >= 0x80; length++)
        {
            if (text[^length] >= 0xc0)
            {
                return Rune.DecodeFromUtf8(text[^length..], out _, out _) == OperationStatus.NeedMoreData ? length : 0;
            }
        }

        return 0;
    }

    public static PartialCharacter? From(ControlSequence sequence)
    {
        if (sequence is not { Final: (byte)'~', Prefix: (byte)'>', Intermediate: (byte)'$', Count: >= 2 and <= 4 })
        {
            return null;
        }

        byte[] bytes = new byte[sequence.Count - 1];
        for (int i = 0; i < bytes.Length; i++)
        {
            bytes[i] = (byte)sequence[i + 1];
        }

        return LengthAtEnd(bytes) == bytes.Length ? new PartialCharacter(sequence[0], bytes) : null;
    }

    public override string ToString() => $"\e[>{Place};{string.Join(';', Bytes)}$~";
}

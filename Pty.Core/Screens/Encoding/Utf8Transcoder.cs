using System.Text;

namespace Pty.Core.Screens;

/// <summary>Converts a program's output to the UTF-8 that the parser reads. Invalid bytes become U+FFFD.</summary>
internal sealed class Utf8Transcoder(Encoding encoding)
{
    private readonly Decoder? decoder = encoding.IsUtf8 ? null : LenientDecoder(encoding);

    /// <summary>Whether the bytes so far end between two characters.</summary>
    public bool IsIdle => decoder is null || decoder.GetCharCount([], flush: true) == 0;

    public static Decoder LenientDecoder(Encoding encoding)
    {
        var lenient = (Encoding)encoding.Clone();
        lenient.DecoderFallback = new DecoderReplacementFallback("\uFFFD");
        return lenient.GetDecoder();
    }

    /// <summary>No bytes mean the end of the output.</summary>
    public ReadOnlySpan<byte> Convert(ReadOnlySpan<byte> bytes)
    {
        if (decoder is null)
        {
            return bytes;
        }

        char[] text = new char[decoder.GetCharCount(bytes, flush: bytes.IsEmpty)];
        decoder.GetChars(bytes, text, flush: bytes.IsEmpty);
        return Encoding.UTF8.GetBytes(text);
    }
}

using System.Text;
using Pty.Core.Input;
using Pty.Core.Screens;

namespace Pty.Core.Scripting;

/// <summary>
/// Decodes a Conversation's bytes into text. Where escape sequences are dropped and the stream is a pty's, terminal
/// queries are answered.
/// </summary>
internal sealed class OutputDecoder
{
    private const int ChunkSize = 4096;

    private readonly TextBuffer output;
    private readonly Parser? parser;
    private readonly QueryResponder? responder;

    // Null where the bytes can go to the parser as they are.
    private readonly Decoder? decoder;

    public OutputDecoder(TextBuffer output, Encoding encoding, bool ignoreEscapes, PtyPair? terminal)
    {
        this.output = output;
        if (ignoreEscapes)
        {
            parser = new Parser(new EscapeFilter(output));
            responder = terminal is null ? null : PtyInput.Of(terminal).Responder;
        }

        if (!ignoreEscapes || encoding.CodePage != Encoding.UTF8.CodePage)
        {
            var lenient = (Encoding)encoding.Clone();
            lenient.DecoderFallback = new DecoderReplacementFallback("\uFFFD");
            decoder = lenient.GetDecoder();
        }
    }

    /// <summary>No bytes mean the end of the output.</summary>
    public void Decode(ReadOnlySpan<byte> bytes)
    {
        if (decoder is null)
        {
            Parse(bytes);
        }
        else
        {
            Convert(decoder, bytes);
        }

        if (bytes.IsEmpty)
        {
            parser?.Finish();
        }
    }

    private void Convert(Decoder decoder, ReadOnlySpan<byte> bytes)
    {
        Span<char> chars = stackalloc char[ChunkSize];
        Span<byte> utf8 = stackalloc byte[3 * ChunkSize];
        do
        {
            decoder.Convert(bytes, chars, flush: bytes.IsEmpty, out int used, out int length, out _);
            bytes = bytes[used..];
            if (parser is null)
            {
                output.Append(chars[..length]);
            }
            else
            {
                Parse(utf8[..Encoding.UTF8.GetBytes(chars[..length], utf8)]);
            }
        } while (!bytes.IsEmpty);
    }

    private void Parse(ReadOnlySpan<byte> utf8)
    {
        responder?.Write(utf8);
        parser!.Write(utf8);
    }
}

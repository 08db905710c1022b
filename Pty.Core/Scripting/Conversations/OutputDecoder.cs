using System.Text;
using Pty.Core.Screens;

namespace Pty.Core.Scripting;

/// <summary>Decodes a Conversation's bytes into text.</summary>
internal sealed class OutputDecoder
{
    private readonly Utf8Transcoder transcoder;
    private readonly TextBuffer output;

    // Either the first two or the last, which keeps escape sequences and carriage returns.
    private readonly EscapeFilter? filter;
    private readonly Parser? parser;
    private readonly Decoder? decoder;

    /// <param name="output">Gets the text.</param>
    /// <param name="encoding">That of the bytes.</param>
    /// <param name="start">Where the filter begins, or null for no filter.</param>
    public OutputDecoder(TextBuffer output, Encoding encoding, EscapeFilter.State? start)
    {
        this.output = output;
        transcoder = new Utf8Transcoder(encoding);
        filter = start is { } state ? new EscapeFilter(output, state) : null;
        parser = filter is null ? null : new Parser(filter);
        decoder = filter is null ? Utf8Transcoder.LenientDecoder(encoding) : null;
    }

    /// <summary>Whether no character or sequence is half read, so that a new decoder could go on from <see cref="State"/>.</summary>
    public bool IsIdle =>
        parser is null ? decoder!.GetCharCount([], flush: true) == 0 : parser.IsIdle && transcoder.IsIdle;

    public EscapeFilter.State? State => filter?.Current;

    /// <summary>No bytes mean the end of the output.</summary>
    public void Decode(ReadOnlySpan<byte> bytes)
    {
        if (parser is null)
        {
            output.Append(bytes, decoder!);
            return;
        }

        parser.Write(transcoder.Convert(bytes));
        if (bytes.IsEmpty)
        {
            parser.Finish();
        }
    }
}

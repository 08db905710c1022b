using System.Buffers;
using System.Text;
using Pty.Core.IO;

namespace Pty.Core.Scripting;

/// <summary>Keeps the bytes behind a Conversation's unmatched text, so that the pty's next reader can have them.</summary>
internal sealed class UnmatchedBytes(Encoding encoding)
{
    private readonly Queue<Chunk> chunks = new();
    private Chunk? last;

    /// <summary>Call before the bytes are decoded.</summary>
    /// <param name="bytes">One read.</param>
    /// <param name="position">How many characters have been decoded in all.</param>
    /// <param name="decoder">What is about to decode them.</param>
    public void Add(ReadOnlySpan<byte> bytes, long position, OutputDecoder decoder)
    {
        if (last is null || (decoder.IsIdle && position > last.Start))
        {
            last?.End = position;
            last = new Chunk(position, decoder.State, new ArrayBufferWriter<byte>(Math.Max(1, bytes.Length)));
            chunks.Enqueue(last);
        }

        last.Bytes.Write(bytes);
    }

    /// <summary>Forgets the chunks before the one that has the last matched character.</summary>
    public void DropBefore(long matched)
    {
        while (chunks.Count > 0 && chunks.Peek().End < matched)
        {
            chunks.Dequeue();
        }
    }

    /// <summary>Returns the bytes after the last matched character, which are found by decoding its chunk again.</summary>
    public void GiveBack(UnreadOutput unread, long matched, bool isAnswered)
    {
        if (!chunks.TryDequeue(out Chunk? first))
        {
            return;
        }

        var text = new TextBuffer();
        var decoder = new OutputDecoder(text, encoding, first.State);
        ReadOnlyMemory<byte> rest = first.Bytes.WrittenMemory;
        for (; !rest.IsEmpty && first.Start + text.Text.Length < matched; rest = rest[1..])
        {
            decoder.Decode(rest.Span[..1]);
        }

        foreach (Chunk later in chunks.Reverse())
        {
            unread.Prepend(later.Bytes.WrittenMemory, isAnswered);
        }

        unread.Prepend(rest, isAnswered);
        if (decoder.State is { Line: EscapeFilter.LineState.EndedByReturn })
        {
            unread.SkipRestOfLineEnd();
        }
    }

    /// <summary>Bytes that begin between two sequences, with the positions of their text and the filter's state.</summary>
    private sealed record Chunk(long Start, EscapeFilter.State? State, ArrayBufferWriter<byte> Bytes)
    {
        public long End { get; set; } = long.MaxValue;
    }
}

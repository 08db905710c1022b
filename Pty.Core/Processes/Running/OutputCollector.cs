using System.Buffers;

namespace Pty.Core.Processes;

/// <summary>Gathers the latest bytes of a program's output, in blocks, so that growing never copies much.</summary>
/// <param name="limit">The most bytes to keep.</param>
internal sealed class OutputCollector(int limit)
{
    private const int MinBlockSize = 256;
    private const int MaxBlockSize = 1 << 20;

    private Block first = new(size: 0, start: 0);
    private Block? last;

    /// <summary>How many bytes have been appended.</summary>
    public long Total { get; private set; }

    /// <summary>Whether the oldest bytes have been dropped.</summary>
    public bool IsTruncated => Total > limit;

    public ReadOnlySequence<byte> Bytes =>
        last is null
            ? ReadOnlySequence<byte>.Empty
            : new(first, (int)Math.Max(0, Total - limit - first.RunningIndex), last, (int)(Total - last.RunningIndex));

    public void Append(ReadOnlySpan<byte> bytes)
    {
        last ??= first;
        while (!bytes.IsEmpty)
        {
            if (Total == last.End)
            {
                last = last.Add((int)Math.Clamp(Total + bytes.Length, MinBlockSize, MaxBlockSize));
            }

            int count = (int)Math.Min(bytes.Length, last.End - Total);
            bytes[..count].CopyTo(last.Array.AsSpan((int)(Total - last.RunningIndex)));
            bytes = bytes[count..];
            Total += count;
        }

        while (first.End < Total - limit)
        {
            first = (Block)first.Next!;
        }
    }

    private sealed class Block : ReadOnlySequenceSegment<byte>
    {
        public Block(int size, long start)
        {
            Memory = Array = GC.AllocateUninitializedArray<byte>(size);
            RunningIndex = start;
        }

        public byte[] Array { get; }

        public long End => RunningIndex + Array.Length;

        public Block Add(int size) => (Block)(Next = new Block(size, End));
    }
}

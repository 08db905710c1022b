namespace Pty.Core.Screens;

/// <summary>
/// The rows that have left the top of the main screen, packed one after another into blocks. Blocks are only appended
/// to, so snapshots share them; one that no snapshot has seen is used again once its rows have been dropped.
/// </summary>
internal sealed class Scrollback(int limit)
{
    private const int BlockSize = 4096;

    private const int HeaderSize = 1;

    // A block begins with the sequence number of its first row. Each row follows its own size.
    // A size of 0 says that the next row is in the next block.
    private List<uint[]> blocks = [];
    private int start = HeaderSize;
    private int end;

    private uint nextNumber;
    private Stack<uint[]>? spare;
    private int sharedBlocks;
    private bool listIsShared;

    public int Limit => limit;

    public int Count { get; private set; }

    public void Add(Row row)
    {
        if (limit == 0)
        {
            return;
        }

        // Room for the size before it and a 0 after it.
        int needed = row.PackedBound + 2;
        if (blocks.Count == 0 || blocks[^1].Length - end < needed)
        {
            AddBlock(HeaderSize + needed);
        }

        uint[] block = blocks[^1];
        int size = 1 + row.Pack(block.AsSpan(end + 1));
        block[end] = (uint)size;
        end += size;
        nextNumber++;
        if (Count < limit)
        {
            Count++;
        }
        else
        {
            DropOldest();
        }
    }

    /// <summary>The rows from the oldest, each in the same object.</summary>
    public IEnumerable<Row> Read(int columns)
    {
        var row = new Row(columns);
        for (int i = 0, block = 0, at = start; i < Count; i++, at += (int)blocks[block][at])
        {
            if (blocks[block][at] == 0)
            {
                block++;
                at = HeaderSize;
            }
            row.Unpack(blocks[block].AsSpan(at + 1));
            yield return row;
        }
    }

    /// <summary>
    /// One row, where 1 is the newest. It takes a binary search for the block, and a walk within that.
    /// </summary>
    public Row ReadRow(int age, int columns)
    {
        // The sequence numbers wrap around, so only their differences are compared.
        uint number = nextNumber - (uint)age;
        int low = 0;
        for (int high = blocks.Count - 1; low < high; )
        {
            int middle = (low + high + 1) / 2;
            (low, high) = (int)(number - blocks[middle][0]) >= 0 ? (middle, high) : (low, middle - 1);
        }

        uint[] block = blocks[low];
        int at = HeaderSize;
        for (uint skipped = block[0]; skipped != number; skipped++)
        {
            at += (int)block[at];
        }

        var row = new Row(columns);
        row.Unpack(block.AsSpan(at + 1));
        return row;
    }

    /// <summary>A copy that is only for reading.</summary>
    public Scrollback Freeze()
    {
        sharedBlocks = blocks.Count;
        listIsShared = true;
        var copy = (Scrollback)MemberwiseClone();
        copy.spare = null;
        return copy;
    }

    private void AddBlock(int needed)
    {
        if (blocks.Count > 0)
        {
            blocks[^1][end] = 0;
        }

        uint[]? used = spare is { Count: > 0 } ? spare.Pop() : null;
        OwnList().Add(used?.Length >= needed ? used : new uint[Math.Max(BlockSize, 2 * needed)]);
        blocks[^1][0] = nextNumber;
        end = HeaderSize;
    }

    private void DropOldest()
    {
        start += (int)blocks[0][start];
        if (blocks[0][start] != 0)
        {
            return;
        }

        if (sharedBlocks > 0)
        {
            sharedBlocks--;
        }
        else
        {
            (spare ??= new()).Push(blocks[0]);
        }

        OwnList().RemoveAt(0);
        start = HeaderSize;
    }

    /// <summary>The list of blocks, which is copied first if a snapshot has it.</summary>
    private List<uint[]> OwnList() => blocks = Interlocked.Exchange(ref listIsShared, false) ? [.. blocks] : blocks;
}

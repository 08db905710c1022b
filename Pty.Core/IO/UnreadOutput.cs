namespace Pty.Core.IO;

/// <summary>
/// Output that one reader took from the master and did not use. The next reads return it first. Only the reader whose turn
/// it is uses this.
/// </summary>
internal sealed class UnreadOutput
{
    private readonly Stack<(ReadOnlyMemory<byte> Bytes, bool IsAnswered)> parts = new();
    private bool skipsLineEnd;

    /// <summary>Whether an earlier reader has replied to the terminal queries in what the last read returned.</summary>
    public bool WasLastReadAnswered { get; private set; }

    public void Prepend(ReadOnlyMemory<byte> bytes, bool isAnswered)
    {
        if (!bytes.IsEmpty)
        {
            parts.Push((bytes, isAnswered));
        }
    }

    /// <summary>The reader took a carriage return for a line ending, whose other bytes are no part of what follows.</summary>
    public void SkipRestOfLineEnd() => skipsLineEnd = true;

    /// <summary>Returns 0 if there is none, and the master is to be read.</summary>
    public int Read(Span<byte> buffer)
    {
        int count = 0;
        WasLastReadAnswered = false;
        while (count == 0 && parts.TryPop(out (ReadOnlyMemory<byte> Bytes, bool IsAnswered) part))
        {
            int length = Math.Min(buffer.Length, part.Bytes.Length);
            part.Bytes.Span[..length].CopyTo(buffer);
            Prepend(part.Bytes[length..], part.IsAnswered);
            count = Filter(buffer[..length]);
            WasLastReadAnswered = count > 0 && part.IsAnswered;
        }

        return count;
    }

    /// <summary>Removes what is to be skipped from the start of a read, and returns the length that is left.</summary>
    public int Filter(Span<byte> read)
    {
        if (!skipsLineEnd)
        {
            return read.Length;
        }

        Span<byte> rest = read.TrimStart((byte)'\r');
        skipsLineEnd = rest.IsEmpty;
        rest = rest is [(byte)'\n', ..] ? rest[1..] : rest;
        rest.CopyTo(read);
        return rest.Length;
    }
}

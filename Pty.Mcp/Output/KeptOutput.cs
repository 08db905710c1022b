using System.Runtime.InteropServices;
using System.Text;

namespace Pty.Mcp;

/// <summary>
/// The latest command's output, as a shell's log. It lies in this process's memory, so it needs no place to write, no
/// other user can read it, and nothing stays behind. Past the limit, the oldest is dropped. Safe across threads.
/// </summary>
internal sealed class KeptOutput : TextWriter
{
    public const int LimitInMiB = 64;

    private const int ChunkSize = 64 << 10;

    // A chunk ends with a line where that leaves it at least this full, so that a search meets most lines whole.
    private const int FullEnough = ChunkSize - 4096;

    private readonly Lock gate = new();
    private readonly List<Chunk> chunks = [];
    private long dropped;
    private long bytes;
    private long line = 1;
    private bool isInLine;
    private bool isDisposed;

    public override Encoding Encoding => Encoding.UTF8;

    /// <summary>Gets each text as it comes.</summary>
    public Action<string>? Listener { get; set; }

    /// <summary>The number of the line that the next character goes to, from 1.</summary>
    public long NextLine => Interlocked.Read(ref line);

    public long LineCount
    {
        get
        {
            lock (gate)
            {
                return isInLine ? line : line - 1;
            }
        }
    }

    /// <summary>Drops the lines before this one, which becomes line 1. Any after it are a background job's.</summary>
    public void RestartAt(long first)
    {
        lock (gate)
        {
            int gone =
                first == line ? chunks.Count : Math.Max(0, chunks.FindLastIndex(chunk => chunk.FirstLine < first));
            Drop(gone);
            chunks.ForEach(chunk => chunk.FirstLine -= first - 1);
            line -= first - 1;
            isInLine &= chunks.Count > 0;
        }
    }

    public override void Write(string? value)
    {
        lock (gate)
        {
            Append(isDisposed ? [] : value);
        }

        Listener?.Invoke(value ?? "");
    }

    public override Task WriteAsync(string? value)
    {
        Write(value);
        return Task.CompletedTask;
    }

    public override Task FlushAsync() => Task.CompletedTask;

    /// <summary>
    /// The text in pieces, from one that begins no later than this line, each with its first line's number.
    /// </summary>
    public IEnumerable<(long Line, string Text)> Read(long fromLine)
    {
        long place;
        lock (gate)
        {
            place = dropped + Math.Max(0, chunks.FindLastIndex(chunk => chunk.FirstLine < fromLine));
        }

        while (ReadChunk(ref place) is { } piece)
        {
            yield return piece;
        }
    }

    protected override void Dispose(bool disposing)
    {
        lock (gate)
        {
            isDisposed = true;
            Drop(chunks.Count);
        }

        base.Dispose(disposing);
    }

    private (long, string)? ReadChunk(ref long place)
    {
        lock (gate)
        {
            int index = (int)Math.Max(0, place - dropped);
            place = dropped + index + 1;
            return index < chunks.Count ? (chunks[index].FirstLine, Encoding.GetString(chunks[index].Text)) : null;
        }
    }

    private void Append(ReadOnlySpan<char> text)
    {
        while (!text.IsEmpty)
        {
            if (chunks is not [.., { IsClosed: false }])
            {
                AddChunk();
            }

            Chunk chunk = chunks[^1];
            int lineEnd = chunk.Length >= FullEnough ? text.IndexOf('\n') + 1 : 0;
            ReadOnlySpan<char> part = lineEnd > 0 ? text[..lineEnd] : text;
            int room = (chunk.Length >= FullEnough ? ChunkSize : FullEnough + 4) - chunk.Length;
            System.Text.Unicode.Utf8.FromUtf16(
                part,
                chunk.Bytes.Slice(chunk.Length, room),
                out int read,
                out int written
            );
            chunk.IsClosed = read == 0 || read == lineEnd;
            chunk.Length += written;
            bytes += written;
            line += text[..read].Count('\n');
            isInLine = read == 0 ? isInLine : text[read - 1] != '\n';
            text = text[read..];
        }
    }

    private void AddChunk()
    {
        while (chunks.Count > 0 && bytes - chunks[0].Length >= LimitInMiB << 20)
        {
            Drop(1);
        }

        chunks.Add(new Chunk { FirstLine = line });
    }

    private void Drop(int count)
    {
        foreach (Chunk chunk in chunks.Take(count))
        {
            bytes -= chunk.Length;
            chunk.Free();
        }

        chunks.RemoveRange(0, count);
        dropped += count;
    }

    /// <summary>
    /// Its bytes lie outside the managed heap, where the collector would allow twice as much garbage beside them.
    /// </summary>
    private sealed unsafe class Chunk
    {
        private readonly void* memory = NativeMemory.Alloc(ChunkSize);

        /// <summary>Below 1 where it begins with the end of an earlier command's output.</summary>
        public long FirstLine { get; set; }

        public int Length { get; set; }

        public bool IsClosed { get; set; }

        public Span<byte> Bytes => new(memory, ChunkSize);

        public ReadOnlySpan<byte> Text => Bytes[..Length];

        public void Free() => NativeMemory.Free(memory);
    }
}

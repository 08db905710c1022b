using System.Text;

namespace Pty.Mcp;

/// <summary>
/// The output of a session's latest commands, as its shell's log. It lies in this process's memory, so it needs no
/// place to write, no other user can read it, and nothing stays behind. Past a limit, the oldest is dropped.
/// Thread-safe.
/// </summary>
internal sealed class OutputLog : TextWriter
{
    public const int SessionLimitInMiB = 64;
    public const int MaxCommands = 100;

    private const int ChunksPerMiB = (1 << 20) / OutputChunk.Size;

    // A chunk ends with a line where that leaves it at least this full, so that a search meets most lines whole.
    private const int FullEnough = OutputChunk.Size - 4096;

    // One lock guards all logs, since each may drop another's oldest chunk.
    private static readonly Lock Gate = new();
    private static readonly List<OutputLog> All = [];

    private readonly List<OutputChunk> chunks = [];

    // The first line of each command that is kept. Lines are numbered through the whole session.
    private readonly List<long> starts = [];
    private long line = 1;
    private long bytes;
    private long droppedChunks;
    private bool isInLine;
    private bool isDisposed;

    public OutputLog()
    {
        lock (Gate)
        {
            All.Add(this);
        }
    }

    public override Encoding Encoding => Encoding.UTF8;

    /// <summary>Gets each text as it comes.</summary>
    public Action<string>? Listener { get; set; }

    /// <summary>The line that the next character goes to, counted from 1 in the latest command's output.</summary>
    public long NextLine
    {
        get
        {
            lock (Gate)
            {
                return line - starts.LastOrDefault(1) + 1;
            }
        }
    }

    public void BeginCommand()
    {
        lock (Gate)
        {
            Append(isInLine ? "\n" : "");
            starts.Add(line);
            starts.RemoveRange(0, Math.Max(0, starts.Count - MaxCommands));
            Drop(Math.Max(0, chunks.FindLastIndex(chunk => chunk.FirstLine < starts[0])));
        }
    }

    /// <summary>The lines of one command: 0 is the latest, and 1 the one before.</summary>
    public CommandOutput OfCommand(int previous)
    {
        lock (Gate)
        {
            if (previous > 0 && previous >= starts.Count)
            {
                throw new UserErrorException(
                    $"The argument 'previous' can be at most {Math.Max(0, starts.Count - 1)} here. A session keeps its last {MaxCommands} commands."
                );
            }

            long first = starts.Count == 0 ? 1 : starts[^(previous + 1)];
            long end = previous > 0 ? starts[^previous] : line + (isInLine ? 1 : 0);
            long firstKept = chunks.Count > 0 ? chunks[0].FirstLine : end;
            return new CommandOutput(this, first - 1, end - first, firstKept - first + 1);
        }
    }

    public override void Write(string? value)
    {
        lock (Gate)
        {
            Append(value);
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
        lock (Gate)
        {
            place = droppedChunks + Math.Max(0, chunks.FindLastIndex(chunk => chunk.FirstLine < fromLine));
        }

        while (ReadChunk(ref place) is { } piece)
        {
            yield return piece;
        }
    }

    protected override void Dispose(bool disposing)
    {
        lock (Gate)
        {
            isDisposed = true;
            Drop(chunks.Count);
            All.Remove(this);
        }

        base.Dispose(disposing);
    }

    /// <summary>
    /// Drops the server's oldest chunk. Each log's last is spared, so that short outputs outlast a flood.
    /// </summary>
    private static bool TryDropOldest()
    {
        OutputLog? oldest = All.Where(log => log.chunks.Count > 1).MinBy(log => log.chunks[0].Created);
        oldest?.Drop(1);
        return oldest is not null;
    }

    private (long, string)? ReadChunk(ref long place)
    {
        lock (Gate)
        {
            int index = (int)Math.Max(0, place - droppedChunks);
            place = droppedChunks + index + 1;
            return chunks.ElementAtOrDefault(index) is { } chunk
                ? (chunk.FirstLine, Encoding.GetString(chunk.Bytes[..chunk.Length]))
                : null;
        }
    }

    private void Append(ReadOnlySpan<char> text)
    {
        while (!text.IsEmpty && !isDisposed)
        {
            int read = OpenChunk() is { } chunk ? Fill(chunk, text) : text.Length;
            line += text[..read].Count('\n');
            isInLine = read == 0 ? isInLine : text[read - 1] != '\n';
            text = text[read..];
        }

        int Fill(OutputChunk chunk, ReadOnlySpan<char> text)
        {
            int lineEnd = chunk.Length >= FullEnough ? text.IndexOf('\n') + 1 : 0;
            int room = (chunk.Length >= FullEnough ? OutputChunk.Size : FullEnough + 4) - chunk.Length;
            System.Text.Unicode.Utf8.FromUtf16(
                lineEnd > 0 ? text[..lineEnd] : text,
                chunk.Bytes.Slice(chunk.Length, room),
                out int read,
                out int written
            );
            chunk.IsClosed = read == 0 || read == lineEnd;
            chunk.Length += written;
            bytes += written;
            return read;
        }
    }

    /// <summary>A chunk with room. Null if there is no memory even after all that was kept has been dropped.</summary>
    private OutputChunk? OpenChunk()
    {
        if (chunks is [.., { IsClosed: false } open])
        {
            return open;
        }

        while (chunks.Count > 0 && bytes - chunks[0].Length >= SessionLimitInMiB << 20)
        {
            Drop(1);
        }

        if (All.Sum(log => log.chunks.Count) >= MemoryLimits.KeptOutputInMiB * ChunksPerMiB)
        {
            TryDropOldest();
        }

        do
        {
            if (OutputChunk.TryCreate(line) is { } created)
            {
                chunks.Add(created);
                return created;
            }
        } while (TryDropOldest());

        Drop(chunks.Count);
        return null;
    }

    private void Drop(int count)
    {
        foreach (OutputChunk chunk in chunks.Take(count))
        {
            bytes -= chunk.Length;
            chunk.Dispose();
        }

        chunks.RemoveRange(0, count);
        droppedChunks += count;
    }
}

/// <summary>One command's part of a log, with its lines counted from 1.</summary>
/// <param name="Log">The log.</param>
/// <param name="Offset">How many of the log's lines come before it.</param>
/// <param name="LineCount">How many lines it has.</param>
/// <param name="FirstKept">Its lines before this one have been dropped.</param>
internal sealed record CommandOutput(OutputLog Log, long Offset, long LineCount, long FirstKept)
{
    /// <inheritdoc cref="OutputLog.Read"/>
    public IEnumerable<(long Line, string Text)> Read(long fromLine) =>
        Log.Read(Offset + fromLine).Select(piece => (piece.Line - Offset, piece.Text));
}

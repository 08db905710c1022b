using System.Buffers;
using System.Text.Json.Nodes;

namespace Pty.Mcp;

/// <summary>
/// Reads a message at a time. Of one that is too long it keeps only the id, so that it can be refused.
/// </summary>
internal sealed class MessageLineReader(Stream input)
{
    private const int BufferSize = 64 << 10;

    private readonly byte[] buffer = new byte[BufferSize];
    private ArrayBufferWriter<byte> line = new();
    private RequestIdScanner id = new();
    private ReadOnlyMemory<byte> unread;

    public ReadOnlySpan<byte> Line => line.WrittenSpan;

    public bool IsOversized { get; private set; }

    /// <summary>The request's id as far as it can be made out, or null.</summary>
    public JsonNode? Id => id.Found;

    /// <summary>Moves to the next line that is not blank. False at the end of the input.</summary>
    public bool Next()
    {
        line = line.Capacity > BufferSize ? new() : line;
        line.ResetWrittenCount();
        id = new RequestIdScanner();
        IsOversized = false;
        while (!unread.IsEmpty || Fill())
        {
            int end = unread.Span.IndexOf((byte)'\n');
            Add(end < 0 ? unread.Span : unread.Span[..end]);
            unread = end < 0 ? default : unread[(end + 1)..];
            if (end >= 0 && (IsOversized || !Line.Trim(" \t\r"u8).IsEmpty))
            {
                return true;
            }
        }

        return false;
    }

    private bool Fill()
    {
        try
        {
            unread = buffer.AsMemory(0, input.Read(buffer));
            return !unread.IsEmpty;
        }
        catch (IOException)
        {
            return false;
        }
    }

    private void Add(ReadOnlySpan<byte> part)
    {
        // Some programs on Windows begin their output with a byte order mark.
        part = line.WrittenCount == 0 && part.StartsWith("\ufeff"u8) ? part[3..] : part;
        id.Read(part);
        IsOversized |= line.WrittenCount + part.Length > MemoryLimits.MessageInMiB << 20;
        line.Write(IsOversized ? [] : part);
    }
}

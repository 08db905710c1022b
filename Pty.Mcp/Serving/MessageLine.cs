using System.Buffers;
using System.IO.Pipelines;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace Pty.Mcp;

/// <summary>A line of the input. Of one that is too long, only the two ends are kept, where its id is.</summary>
internal sealed record MessageLine(byte[] Bytes, bool IsOversized)
{
    private const int KeptAtEachEnd = 1024;

    /// <summary>The id of a message that could not be parsed, or null if none can be made out.</summary>
    public JsonNode? Id
    {
        get
        {
            // An object of the last members is valid only if they belong to the outermost one.
            int last = Bytes.AsSpan().LastIndexOf("\"id\""u8);
            return FindId(Bytes, mayBeBroken: true)
                ?? (last < 0 ? null : FindId([(byte)'{', .. Bytes.AsSpan(last)], mayBeBroken: false));
        }
    }

    /// <summary>Returns null at the end of the input.</summary>
    public static async Task<MessageLine?> ReadAsync(PipeReader input)
    {
        byte[]? head = null;
        for (long searched = 0; ; )
        {
            ReadResult read = await input.ReadAsync();
            SequencePosition? end = read.Buffer.Slice(searched).PositionOf((byte)'\n');
            ReadOnlySequence<byte> line = read.Buffer.Slice(0, end ?? read.Buffer.End);
            if (head is not null || line.Length > MemoryLimits.MessageInMiB << 20)
            {
                head ??= line.Slice(0, KeptAtEachEnd).ToArray();
                line = line.Slice(line.Length - KeptAtEachEnd);
            }

            if (end is { } lineFeed)
            {
                byte[] bytes = head is null ? line.ToArray() : [.. head, .. line.ToArray()];
                input.AdvanceTo(read.Buffer.GetPosition(1, lineFeed));

                // Some programs on Windows begin their output with a byte order mark.
                return new MessageLine(bytes.StartsWith("\ufeff"u8) ? bytes[3..] : bytes, head is not null);
            }

            if (read.IsCompleted)
            {
                return null;
            }

            searched = line.Length;
            input.AdvanceTo(line.Start, read.Buffer.End);
        }
    }

    private static JsonNode? FindId(ReadOnlySpan<byte> json, bool mayBeBroken)
    {
        JsonNode? id = null;
        try
        {
            for (var reader = new Utf8JsonReader(json); reader.Read(); )
            {
                bool isId =
                    reader is { CurrentDepth: 1, TokenType: JsonTokenType.PropertyName }
                    && reader.ValueTextEquals("id");
                if (isId && reader.Read() && reader.TokenType is JsonTokenType.String or JsonTokenType.Number)
                {
                    id = JsonNode.Parse(ref reader);
                }
            }

            return id;
        }
        catch (JsonException)
        {
            return mayBeBroken ? id : null;
        }
    }
}

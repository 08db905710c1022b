using System.Diagnostics.CodeAnalysis;
using System.IO.Pipelines;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization.Metadata;
using System.Threading.Channels;
using ModelContextProtocol;
using ModelContextProtocol.Protocol;

namespace Pty.Mcp;

/// <summary>
/// The protocol's lines on stdin and stdout. Unlike the package's own transport, it bounds a message, answers a broken
/// one, and keeps the order of calls: the package runs each on the thread pool, so the next message is held back until
/// the last call has its place in a queue, or its answer.
/// </summary>
[SuppressMessage("Design", "CA1001", Justification = "The standard streams stay open until the process ends.")]
internal sealed class StdioTransport : ITransport
{
    // The only revision of the protocol that has batches.
    private const string BatchRevision = "2025-03-26";

    private static readonly JsonTypeInfo<JsonRpcMessage> Json =
        (JsonTypeInfo<JsonRpcMessage>)McpJsonUtilities.DefaultOptions.GetTypeInfo(typeof(JsonRpcMessage));

    private readonly Channel<JsonRpcMessage> incoming = Channel.CreateUnbounded<JsonRpcMessage>();
    private readonly TaskCompletionSource ended = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly SemaphoreSlim writing = new(1);
    private readonly Stream output = Console.OpenStandardOutput();
    private readonly List<Batch> batches = [];
    private volatile Admission? admission;
    private bool acceptsBatches;

    public StdioTransport() => new Thread(ReadAll) { IsBackground = true, Name = "Requests" }.Start();

    public string? SessionId => null;

    public ChannelReader<JsonRpcMessage> MessageReader => incoming.Reader;

    /// <summary>Completes when the client has closed either stream.</summary>
    public Task Ended => ended.Task;

    public void NoteAdmitted(RequestId id)
    {
        if (admission is { } latest && latest.Id == id)
        {
            latest.Done.TrySetResult();
        }
    }

    public Task SendMessageAsync(JsonRpcMessage message, CancellationToken cancellationToken = default)
    {
        byte[] json = JsonSerializer.SerializeToUtf8Bytes(message, Json);
        if (message is JsonRpcMessageWithId answer)
        {
            NoteAdmitted(answer.Id);
            return Respond(answer.Id, json);
        }

        return WriteAsync(json);
    }

    public ValueTask DisposeAsync() => ValueTask.CompletedTask;

    private static byte[] Error(JsonNode? id, McpErrorCode code, string reason)
    {
        var error = new JsonObject { ["code"] = (int)code, ["message"] = reason };
        var answer = new JsonObject
        {
            ["jsonrpc"] = "2.0",
            ["id"] = id,
            ["error"] = error,
        };
        return System.Text.Encoding.UTF8.GetBytes(answer.ToJsonString());
    }

    /// <summary>Returns the message, or null with the reason why it is none.</summary>
    private static JsonRpcMessage? Parse(ReadOnlySpan<byte> json, out string reason)
    {
        reason = "The line is not a JSON-RPC message";
        try
        {
            return JsonSerializer.Deserialize(json, Json);
        }
        catch (Exception e)
            when (e is JsonException or InvalidOperationException or FormatException or ArgumentException)
        {
            reason += $": {TextFormatting.Abbreviate(e.Message)}";
            return null;
        }
    }

    private static JsonElement? ParseJson(ReadOnlySpan<byte> json)
    {
        try
        {
            return JsonElement.Parse(json);
        }
        catch (JsonException)
        {
            return null;
        }
    }

    private void ReadAll()
    {
        var input = PipeReader.Create(Console.OpenStandardInput(), new StreamPipeReaderOptions(bufferSize: 64 << 10));
        try
        {
            while (MessageLine.ReadAsync(input).GetAwaiter().GetResult() is { } line)
            {
                if (!line.Bytes.AsSpan().Trim(" \t\r"u8).IsEmpty && Accept(line) is { } error)
                {
                    WriteAsync(error).Wait();
                }
            }
        }
        catch (IOException)
        {
            // The client has gone, as at EOF.
        }

        ended.TrySetResult();
    }

    /// <summary>Passes a line's messages on, or returns the error to send.</summary>
    private byte[]? Accept(MessageLine line)
    {
        if (line.IsOversized)
        {
            return Error(
                line.Id,
                McpErrorCode.InvalidRequest,
                $"The message is larger than {MemoryLimits.MessageInMiB} MiB. Send a long text in parts."
            );
        }

        if (Parse(line.Bytes, out string reason) is { } message)
        {
            Admit(message);
            return null;
        }

        return ParseJson(line.Bytes) switch
        {
            null => Error(line.Id, McpErrorCode.ParseError, reason),
            { ValueKind: not JsonValueKind.Array } => Error(line.Id, McpErrorCode.InvalidRequest, reason),
            { } array when acceptsBatches && array.GetArrayLength() > 0 => AcceptBatch(array),
            _ => Error(
                null,
                McpErrorCode.InvalidRequest,
                $"A batch needs protocol revision {BatchRevision}, and at least one message."
            ),
        };
    }

    /// <summary>Returns the batch's response if that is complete already.</summary>
    private byte[]? AcceptBatch(JsonElement array)
    {
        List<JsonRpcMessage> messages = [];
        List<byte[]> errors = [];
        foreach (JsonElement element in array.EnumerateArray())
        {
            if (
                Parse(System.Runtime.InteropServices.JsonMarshal.GetRawUtf8Value(element), out string reason) is
                { } message
            )
            {
                messages.Add(message);
            }
            else
            {
                errors.Add(Error(null, McpErrorCode.InvalidRequest, reason));
            }
        }

        var batch = new Batch(messages.OfType<JsonRpcRequest>().Select(request => request.Id), errors);
        bool hasRequests = !batch.IsComplete;
        lock (batches)
        {
            batches.AddRange(hasRequests ? [batch] : []);
        }

        messages.ForEach(Admit);
        return hasRequests ? null : batch.Json;
    }

    private void Admit(JsonRpcMessage message)
    {
        switch (message)
        {
            case JsonRpcRequest { Method: RequestMethods.Initialize, Params: JsonObject parameters }:
                acceptsBatches = parameters["protocolVersion"]?.ToString() == BatchRevision;
                break;

            // A cancelled request gets no response, so its batch must not wait for one.
            case JsonRpcNotification
            {
                Method: NotificationMethods.CancelledNotification,
                Params: JsonObject parameters
            } when parameters["requestId"] is JsonValue id:
                _ = Respond(
                    id.TryGetValue(out long number) ? new RequestId(number) : new RequestId(id.ToString()),
                    response: null
                );
                break;
        }

        Admission? call = message is JsonRpcRequest { Method: RequestMethods.ToolsCall } request
            ? new Admission(request.Id)
            : null;
        admission = call;
        incoming.Writer.TryWrite(message);
        call?.Done.Task.Wait();
    }

    private Task Respond(RequestId id, byte[]? response)
    {
        byte[]? line = response;
        lock (batches)
        {
            if (batches.Find(each => each.TryAdd(id, response)) is { } batch)
            {
                line = batch.IsComplete && batches.Remove(batch) ? batch.Json : null;
            }
        }

        return line is null ? Task.CompletedTask : WriteAsync(line);
    }

    private async Task WriteAsync(byte[] json)
    {
        await writing.WaitAsync();
        try
        {
            output.Write([.. json, (byte)'\n']);
        }
        catch (IOException)
        {
            ended.TrySetResult();
        }
        finally
        {
            writing.Release();
        }
    }

    private sealed record Admission(RequestId Id)
    {
        public TaskCompletionSource Done { get; } = new();
    }
}

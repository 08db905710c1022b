using System.Diagnostics.CodeAnalysis;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization.Metadata;
using System.Threading.Channels;
using ModelContextProtocol;
using ModelContextProtocol.Protocol;

namespace Pty.Mcp;

/// <summary>
/// The protocol's lines on standard input and output. Unlike the package's own transport, it bounds a message, answers
/// a broken one, and keeps the order of calls: the package runs each on the thread pool, so the next message is held
/// back until the last call has its place in a queue, or its answer.
/// </summary>
[SuppressMessage("Design", "CA1001", Justification = "The standard streams stay open until the process ends.")]
internal sealed class StdioTransport : ITransport
{
    private static readonly JsonTypeInfo<JsonRpcMessage> Json =
        (JsonTypeInfo<JsonRpcMessage>)McpJsonUtilities.DefaultOptions.GetTypeInfo(typeof(JsonRpcMessage));

    private readonly Channel<JsonRpcMessage> incoming = Channel.CreateUnbounded<JsonRpcMessage>();
    private readonly TaskCompletionSource ended = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly SemaphoreSlim writing = new(1);
    private readonly Stream output = Console.OpenStandardOutput();
    private volatile Admission? admission;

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
        if (message is JsonRpcMessageWithId answer)
        {
            NoteAdmitted(answer.Id);
        }

        return WriteAsync(JsonSerializer.SerializeToUtf8Bytes(message, Json));
    }

    public ValueTask DisposeAsync() => ValueTask.CompletedTask;

    private void ReadAll()
    {
        var lines = new MessageLines(Console.OpenStandardInput());
        while (lines.Next())
        {
            if (Parse(lines) is { } message)
            {
                var call = message is JsonRpcRequest { Method: RequestMethods.ToolsCall } request
                    ? new Admission(request.Id)
                    : null;
                admission = call;
                incoming.Writer.TryWrite(message);
                call?.Done.Task.Wait();
            }
        }

        ended.TrySetResult();
    }

    private JsonRpcMessage? Parse(MessageLines lines)
    {
        if (lines.IsOversized)
        {
            Refuse(
                lines,
                McpErrorCode.InvalidRequest,
                $"The message is larger than {MessageLines.Longest >> 20} MiB. Send a long text in parts."
            );
            return null;
        }

        try
        {
            return JsonSerializer.Deserialize(lines.Line, Json) ?? throw new JsonException("It is null.");
        }
        catch (Exception e)
            when (e is JsonException or InvalidOperationException or FormatException or ArgumentException)
        {
            Refuse(lines, McpErrorCode.ParseError, $"The line is not a JSON-RPC message: {Texts.Brief(e.Message)}");
            return null;
        }
    }

    private void Refuse(MessageLines lines, McpErrorCode code, string reason)
    {
        var error = new JsonObject { ["code"] = (int)code, ["message"] = reason };
        var answer = new JsonObject
        {
            ["jsonrpc"] = "2.0",
            ["id"] = lines.Id,
            ["error"] = error,
        };
        WriteAsync(System.Text.Encoding.UTF8.GetBytes(answer.ToJsonString())).Wait();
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

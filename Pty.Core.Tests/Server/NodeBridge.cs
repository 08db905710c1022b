using System.Collections.Concurrent;
using System.Diagnostics;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace Pty.Core.Tests.Server;

/// <summary>A request to the TypeScript client.</summary>
internal sealed record Request(int Id)
{
    public TaskCompletionSource<string> Answer { get; } = new(TaskCreationOptions.RunContinuationsAsynchronously);

    public ConcurrentQueue<string> Progress { get; } = [];

    public Task<string> Result => Answer.Task.WaitAsync(Deadline);

    public Task CancelAsync() => NodeBridge.Send(new { operation = "cancel", call = Id }).Result;
}

/// <summary>The one Node.js process that holds every test's client. It ends with this process.</summary>
internal static class NodeBridge
{
    private static readonly string Folder = Path.Join(Checkout.Root, "Pty.Core.Tests/Server/Client");
    private static readonly ConcurrentDictionary<int, Request> Requests = [];
    private static readonly Lazy<Process> Node = new(Start);
    private static int lastId;

    public static void SkipIfMissing()
    {
        Require.Program("node");
        Require.Tool(Directory.Exists(Path.Join(Folder, "node_modules")), "the protocol's TypeScript client");
    }

    public static Request Send(object message)
    {
        var request = new Request(Interlocked.Increment(ref lastId));
        Requests[request.Id] = request;
        JsonNode json = JsonSerializer.SerializeToNode(message)!;
        json["id"] = request.Id;
        lock (Node)
        {
            Node.Value.StandardInput.WriteLine(json.ToJsonString());
        }

        return request;
    }

    private static Process Start()
    {
        Process node = Process.Start(
            new ProcessStartInfo("node", [Path.Join(Folder, "bridge.mjs")])
            {
                RedirectStandardInput = true,
                RedirectStandardOutput = true,
            }
        )!;
        node.OutputDataReceived += (_, line) => Receive(JsonNode.Parse(line.Data ?? "null"));
        node.BeginOutputReadLine();
        return node;
    }

    private static void Receive(JsonNode? message)
    {
        if (message?["progress"] is { } progress)
        {
            Requests[(int)message["id"]!].Progress.Enqueue((string)progress!);
        }
        else if (message is not null)
        {
            Requests[(int)message["id"]!].Answer.SetResult((string)message["text"]!);
        }
    }
}

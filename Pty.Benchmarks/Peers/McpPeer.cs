using System.Diagnostics;
using System.Globalization;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace Pty.Benchmarks;

/// <summary>
/// A Model Context Protocol server with an empty home and no network, and the least client that can drive it.
/// </summary>
internal sealed class McpPeer : IDisposable
{
    public static readonly string Server = Environment.GetEnvironmentVariable("PTY_BENCH_SERVER")!;
    public static readonly string? CommanderScript = Environment.GetEnvironmentVariable("PTY_BENCH_COMMANDER");

    private readonly Process process;
    private readonly bool isCommander;
    private int lastId;

    private McpPeer(string[] command, bool isCommander)
    {
        this.isCommander = isCommander;
        string[] unshare = Environment.IsPrivilegedProcess ? ["--net"] : ["--net", "--map-current-user"];
        var startInfo = new ProcessStartInfo("unshare", [.. unshare, .. command])
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            Environment = { ["HOME"] = Home, ["XDG_RUNTIME_DIR"] = Home },
        };
        process = Process.Start(startInfo)!;
        Ask(
            "initialize",
            new
            {
                protocolVersion = "2025-06-18",
                capabilities = new { },
                clientInfo = new { name = "bench", version = "1" },
            }
        );
        process.StandardInput.WriteLine("""{"jsonrpc": "2.0", "method": "notifications/initialized"}""");
    }

    public string Home { get; } = Directory.CreateTempSubdirectory().FullName;

    public static McpPeer PtyMcp(params string[] arguments) => new([Server, .. arguments], isCommander: false);

    public static McpPeer Commander() => new([ScriptPeer.Node!, CommanderScript!], isCommander: true);

    /// <summary>Runs a command, and checks its output.</summary>
    public void Run(string command = "echo $((6 * 7))x", string expected = "42x")
    {
        object call = isCommander
            ? new { name = "start_process", arguments = new { command, timeout_ms = 5000 } }
            : new { name = "run", arguments = new { command, seconds = 600 } };
        Spawn.Require(((string)Ask("tools/call", call)["content"]![0]!["text"]!).Contains(expected));
    }

    /// <summary>In bytes. The name is that of a line in /proc/PID/status.</summary>
    public double Memory(string name)
    {
        string line = File.ReadLines($"/proc/{process.Id}/status")
            .First(each => each.StartsWith(name, StringComparison.Ordinal));
        return 1024 * double.Parse(line.Split(' ', '\t')[^2], CultureInfo.InvariantCulture);
    }

    public void Dispose()
    {
        process.StandardInput.Close();
        if (isCommander)
        {
            process.Kill(entireProcessTree: true);
        }

        process.WaitForExit();
        process.Dispose();
        Directory.Delete(Home, recursive: true);
    }

    private JsonNode Ask(string method, object parameters)
    {
        process.StandardInput.WriteLine(
            JsonSerializer.Serialize(
                new
                {
                    jsonrpc = "2.0",
                    id = ++lastId,
                    method,
                    @params = parameters,
                }
            )
        );
        while (true)
        {
            JsonNode message = JsonNode.Parse(process.StandardOutput.ReadLine() ?? throw new EndOfStreamException())!;
            if (message["result"] is { } result)
            {
                return result;
            }

            Spawn.Require(message["error"] is null);
        }
    }
}

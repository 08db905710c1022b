namespace Pty.Core.Tests.Server;

/// <summary>A server with a home of its own, and the TypeScript client that has started it.</summary>
internal sealed class McpTestClient : IAsyncDisposable
{
    public const string MaxWaitNotice = "because the server's --max-wait has passed";

    private int connection;

    private McpTestClient(TempFolder home) => Home = home;

    /// <summary>
    /// The executable that PTY_TEST_SERVER names, as CI names the static one; or else the one for the runtime.
    /// </summary>
    public static string Program =>
        Environment.GetEnvironmentVariable("PTY_TEST_SERVER") ?? Checkout.Built("Pty.Mcp", "pty-mcp");

    public TempFolder Home { get; }

    public int ServerId { get; private set; }

    /// <summary>Where the server and its viewers keep sockets, apart from those of other tests.</summary>
    public string RuntimeFolder => Home.Path;

    public static Task<McpTestClient> StartAsync(params string[] arguments) =>
        StartAsync(new TempFolder(), [Program, .. arguments]);

    public static async Task<McpTestClient> StartAsync(TempFolder home, string[] command)
    {
        NodeBridge.SkipIfMissing();
        var agent = new McpTestClient(home);
        var env = new
        {
            HOME = home.Path,
            XDG_RUNTIME_DIR = agent.RuntimeFolder,
            DOTNET_ROOT = Checkout.DotnetRoot,
        };
        Request connecting = NodeBridge.Send(
            new
            {
                operation = "connect",
                command,
                env,
            }
        );
        Assert.That(await connecting.Result, Does.Match(@"^\d+$"));
        agent.connection = connecting.Id;
        agent.ServerId = SystemProbe.Number(await connecting.Result);
        return agent;
    }

    public Task<string> ListAsync() => NodeBridge.Send(new { operation = "list", connection }).Result;

    /// <summary>The client gives up after this many milliseconds with neither a result nor progress.</summary>
    public Request Begin(string name, object? args = null, int timeout = 100_000) =>
        NodeBridge.Send(
            new
            {
                operation = "call",
                connection,
                name,
                args = args ?? new { },
                timeout,
            }
        );

    public Task<string> CallAsync(string name, object? args = null) => Begin(name, args).Result;

    /// <summary>Goes on with wait while --max-wait ends the calls, as the server advises. Returns the last result.</summary>
    public async Task<string> RunAsync(string command, string session = "main")
    {
        const int Seconds = 90;
        string result = await CallAsync(
            "run",
            new
            {
                command,
                session,
                seconds = Seconds,
            }
        );
        while (result.Contains(MaxWaitNotice))
        {
            result = await CallAsync("wait", new { session, seconds = Seconds });
        }

        return result;
    }

    /// <summary>The output of a command that must succeed.</summary>
    public async Task<string> OutputAsync(string command, string session = "main")
    {
        string result = await RunAsync(command, session);
        Assert.That(result, Does.StartWith("[Finished, exit code 0"));
        return result[(result.IndexOf('\n') + 1)..];
    }

    public async Task UntilListedAsync(string text)
    {
        while (!(await CallAsync("list_sessions")).Contains(text))
        {
            await Task.Delay(10, Deadline);
        }
    }

    public async ValueTask DisposeAsync()
    {
        string faults = await NodeBridge.Send(new { operation = "close", connection }).Answer.Task;
        Home.Dispose();
        Assert.That(faults, Is.Empty, "Standard output had more than the protocol.");
    }
}

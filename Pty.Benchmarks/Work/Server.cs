using System.Diagnostics;

namespace Pty.Benchmarks;

/// <summary>Run echo through a server that is up.</summary>
public class ServerCommand
{
    private McpPeer? server;

    [Benchmark]
    public void PtyMcp() => (server ??= McpPeer.PtyMcp()).Run();

    [Benchmark]
    public void Commander() => (server ??= McpPeer.Commander()).Run();

    [GlobalCleanup]
    public void Cleanup() => server?.Dispose();
}

/// <summary>A server that allows attaching, and a terminal in a person's place.</summary>
public abstract class Viewed
{
    private McpPeer? server;

    private protected McpPeer Server => server ??= McpPeer.PtyMcp("--allow-attach");

    protected HeadlessTerminal? Terminal { get; set; }

    [GlobalCleanup]
    public void Cleanup()
    {
        Terminal?.Dispose();
        server?.Dispose();
    }

    protected async Task<HeadlessTerminal> AttachAsync(string command)
    {
        Server.Run(command, expected: "[");
        var attach = new PtyStartInfo(McpPeer.Server, "attach") { Environment = { ["XDG_RUNTIME_DIR"] = Server.Home } };
        var viewer = HeadlessTerminal.Start(attach);
        await viewer.WaitForAsync("main |");
        return viewer;
    }
}

/// <summary>Type a key at cat, and wait to see it. The keys come as fast as they show, which no person's do.</summary>
public class ViewerKey : Viewed
{
    private const string Sink = "cat >/dev/null";

    private int count;

    [Benchmark]
    public async Task Attached() => await TypeAsync(Terminal ??= await AttachAsync(Sink));

    [Benchmark]
    public Task Direct() => TypeAsync(Terminal ??= HeadlessTerminal.Start("sh", "-c", Sink));

    private async Task TypeAsync(HeadlessTerminal terminal)
    {
        // Each second key erases the first. A line of thousands of keys would be handed to cat in parts.
        bool isTyped = ++count % 2 == 1;
        byte[] erase = count % 1000 == 0 ? [0x7f, (byte)'\r'] : [0x7f];
        await terminal.Process.Terminal.Stream.WriteAsync(isTyped ? "#"u8.ToArray() : erase);
        await terminal.WaitForAsync(screen => screen.Rows.Contains("#") == isTyped);
    }
}

/// <summary>Print 10 MiB of lines that all differ.</summary>
public class ViewerFlood : Viewed
{
    private const string Flood = "seq -f 'compiled file %g of the project, with no warning' 200000";

    [Benchmark]
    public async Task Watched()
    {
        Terminal ??= await AttachAsync("true");
        Unwatched();
    }

    [Benchmark]
    public void Unwatched() => Server.Run(Flood, expected: "file 200000 ");
}

/// <summary>A server's first result, and its memory.</summary>
internal static class ServerProbes
{
    public static Task<double> Launch(Func<McpPeer> start)
    {
        // The client's own code is compiled first.
        using (McpPeer first = McpPeer.PtyMcp())
        {
            first.Run();
        }

        long began = Stopwatch.GetTimestamp();
        using McpPeer server = start();
        server.Run();
        return Task.FromResult(Stopwatch.GetElapsedTime(began).TotalNanoseconds);
    }

    public static Task<double> MemoryAfter(int commands, Func<McpPeer> start)
    {
        using McpPeer server = start();
        for (int i = 0; i < commands; i++)
        {
            server.Run();
        }

        return Task.FromResult(server.Memory("VmRSS"));
    }

    public static Task<double> PeakThrough(int mebibytes)
    {
        using var server = McpPeer.PtyMcp();
        server.Run($"yes $(seq -s , 60) | head -c {mebibytes}M", expected: "left out");
        return Task.FromResult(server.Memory("VmHWM"));
    }
}

using System.Diagnostics;
using System.Globalization;

namespace Pty.Benchmarks;

/// <summary>
/// What BenchmarkDotNet cannot measure: first calls, retained memory, CPU time and threads. Each runs in a new process.
/// </summary>
internal static class Probes
{
    /// <summary>Times are in nanoseconds, and memory in bytes.</summary>
    public static readonly Dictionary<string, Func<Task<double>>> All = new(
        Floods.Probes.Concat(SilentShells.Probes).Concat(RunJob.Probes)
    )
    {
        ["FirstCall.PtyCore"] = () => TimeAsync(Spawn.WithPtyCoreAsync),
        ["FirstCall.PortaPty"] = () => TimeAsync(Spawn.WithPortaPtyAsync),
        ["FirstCall.Hex1b"] = () => TimeAsync(Spawn.WithHex1bAsync),
        ["FirstCall.ProcessStart"] = () => TimeAsync(Spawn.WithProcessAsync),
        ["Memory.PtyCore"] = () => IdleMemoryAsync(200),
        ["Memory.PtyCore2000"] = () => IdleMemoryAsync(2000),
        ["Memory.NextSnapshot"] = () => Task.FromResult(SnapshotBytes(isFirst: false)),
        ["Memory.FirstSnapshot"] = () => Task.FromResult(SnapshotBytes(isFirst: true)),
        ["Memory.Frame"] = () => Task.FromResult(Frame.BytesPerFrame()),
        ["Launch.PtyMcp"] = () => ServerProbes.Launch(() => McpPeer.PtyMcp()),
        ["Launch.Commander"] = () => ServerProbes.Launch(McpPeer.Commander),
        ["Memory.Server"] = () => ServerProbes.MemoryAfter(100, () => McpPeer.PtyMcp()),
        ["Memory.Commander"] = () => ServerProbes.MemoryAfter(100, McpPeer.Commander),
        ["Memory.ServerAfter1000"] = () => ServerProbes.MemoryAfter(1000, () => McpPeer.PtyMcp()),
        ["Memory.ServerAfter11000"] = () => ServerProbes.MemoryAfter(11_000, () => McpPeer.PtyMcp()),
        ["Memory.ServerThrough128"] = () => ServerProbes.PeakThrough(128),
        ["Memory.ServerThrough1024"] = () => ServerProbes.PeakThrough(1024),
        ["TripCpu.PtyCore"] = () => RoundTripCpuAsync(Peer.PtyCore),
        ["TripCpu.PortaPty"] = () => RoundTripCpuAsync(Peer.PortaPty),
        ["IdleCpu.Headless"] = () => IdleCpuAsync(500),
        ["IdleCpu.Nothing"] = () => IdleCpuAsync(0),
        ["Threads.Headless500"] = () => ThreadsAsync(500, StartHeadlessAsync),
        ["Threads.Headless5"] = () => ThreadsAsync(5, StartHeadlessAsync),
        ["Threads.Shell100"] = () => ThreadsAsync(100, StartShellAsync),
        ["Threads.Shell5"] = () => ThreadsAsync(5, StartShellAsync),
    };

    /// <summary>
    /// A first call is quick and varies much. A server's memory is slow to measure, and hardly varies.
    /// </summary>
    public static int Rounds(string name) =>
        name.Split('.') switch
        {
            ["FirstCall", _] => 41,
            ["Launch", _] => 11,
            ["SilentCpu", _] => 3,
            _ when name.Contains("Server") || name.Contains("Commander") => 1,
            [_, "PortaPty"] when name.StartsWith("Echo", StringComparison.Ordinal) => 1,
            _ => 5,
        };

    public static double RunInNewProcess(string name)
    {
        using Process process = Process.Start(
            new ProcessStartInfo("dotnet", [typeof(Probes).Assembly.Location, "--probe", name])
            {
                RedirectStandardOutput = true,
            }
        )!;
        return double.Parse(process.StandardOutput.ReadToEnd(), CultureInfo.InvariantCulture);
    }

    /// <summary>
    /// What a snapshot of a full, coloured screen allocates: the first, or one after a row has changed.
    /// </summary>
    private static double SnapshotBytes(bool isFirst)
    {
        var screen = new TerminalEmulator(new WindowSize(200, 50));
        screen.Write([.. "\e[31m"u8, .. Enumerable.Repeat((byte)'x', 200 * 50)]);
        if (!isFirst)
        {
            screen.Snapshot();
            screen.Write("\e[9Hchanged"u8);
        }

        long before = GC.GetAllocatedBytesForCurrentThread();
        screen.Snapshot();
        return GC.GetAllocatedBytesForCurrentThread() - before;
    }

    private static async Task<double> TimeAsync(Func<Task> work)
    {
        long start = Stopwatch.GetTimestamp();
        await work();
        return Stopwatch.GetElapsedTime(start).TotalNanoseconds;
    }

    private static async Task<double> CpuAsync(Func<Task> work)
    {
        TimeSpan start = Environment.CpuUsage.TotalTime;
        await work();
        return (Environment.CpuUsage.TotalTime - start).TotalNanoseconds;
    }

    /// <summary>Each has a read and a wait pending, and the tasks for those are counted.</summary>
    private static (PtyProcess Child, Task Read, Task Exit)[] StartIdle(int count) =>
        [
            .. from child in Enumerable.Range(0, count).Select(_ => PtyProcess.Start("cat"))
            select (child, (Task)child.Terminal.Stream.ReadAsync(new byte[1]).AsTask(), (Task)child.WaitForExitAsync()),
        ];

    private static async Task<double> IdleMemoryAsync(int count)
    {
        var first = StartIdle(1);
        await Task.Delay(100);
        long before = GC.GetTotalMemory(forceFullCollection: true);
        var idle = StartIdle(count);
        long after = GC.GetTotalMemory(forceFullCollection: true);
        GC.KeepAlive((first, idle));
        return (double)(after - before) / count;
    }

    private static async Task<double> RoundTripCpuAsync(Peer peer)
    {
        const int Trips = 20_000;
        using var connection = new Connection(peer, "cat");
        await connection.RoundTripsAsync([1], Trips);
        return await CpuAsync(() => connection.RoundTripsAsync([1], Trips)) / Trips;
    }

    private static async Task<double> IdleCpuAsync(int count)
    {
        IAsyncDisposable[] idle = await Task.WhenAll(Enumerable.Range(0, count).Select(_ => StartHeadlessAsync()));
        await CpuAsync(() => Task.Delay(1));
        await Task.Delay(2000);
        double cpu = await CpuAsync(() => Task.Delay(1000));
        GC.KeepAlive(idle);
        return cpu;
    }

    private static async Task<double> ThreadsAsync(int count, Func<Task<IAsyncDisposable>> start)
    {
        IAsyncDisposable[] running = await Task.WhenAll(Enumerable.Range(0, count).Select(_ => start()));
        int threads = Directory.GetDirectories("/proc/self/task").Length;
        await Task.WhenAll(running.Select(one => one.DisposeAsync().AsTask()));
        return threads;
    }

    /// <summary>It has shown something, and has a wait pending.</summary>
    private static async Task<IAsyncDisposable> StartHeadlessAsync()
    {
        var cat = HeadlessTerminal.Start("cat");
        await cat.TypeAsync("hello\n");
        await cat.WaitForAsync("hello\nhello");
        _ = cat.WaitForAsync("never");
        return cat;
    }

    private static async Task<IAsyncDisposable> StartShellAsync()
    {
        ShellSession shell = await ShellSession.StartAsync();
        await shell.RunAsync("true");
        _ = shell.RunAsync("sleep 60");
        return shell;
    }
}

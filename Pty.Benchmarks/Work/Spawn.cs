using System.Diagnostics;
using Hex1b;
using Porta.Pty;

namespace Pty.Benchmarks;

/// <summary>Start /bin/true and wait for its exit.</summary>
public class Spawn
{
    private const int Batch = 20;

    private ScriptPeer? node;

    public static async Task WithPtyCoreAsync()
    {
        await using var child = PtyProcess.Start("/bin/true");
        Require((await child.WaitForExitAsync()).Success);
    }

    public static async Task WithPortaPtyAsync()
    {
        using IPtyConnection child = await Connection.StartPortaAsync("/bin/true");
        Require(child.WaitForExit(60_000));
    }

    public static async Task WithHex1bAsync()
    {
        await using var child = new Hex1bTerminalChildProcess("/bin/true");
        await child.StartAsync();
        Require(await child.WaitForExitAsync() == 0);
    }

    public static async Task WithProcessAsync()
    {
        using var child = Process.Start("/bin/true");
        await child.WaitForExitAsync();
        Require(child.ExitCode == 0);
    }

    public static async Task RepeatAsync(Func<Task> spawn, int count = Batch)
    {
        for (int i = 0; i < count; i++)
        {
            await spawn();
        }
    }

    [Benchmark(OperationsPerInvoke = Batch)]
    public Task PtyCore() => RepeatAsync(WithPtyCoreAsync);

    [Benchmark(OperationsPerInvoke = Batch)]
    public Task Contained() =>
        RepeatAsync(async () =>
        {
            await using var child = PtyProcess.Start(new PtyStartInfo("/bin/true") { ContainDescendants = true });
            Require((await child.WaitForExitAsync()).Success);
        });

    [Benchmark]
    public void C() => Baseline.Spawn(clean: true);

    [Benchmark]
    public void BareC() => Baseline.Spawn(clean: false);

    [Benchmark(OperationsPerInvoke = Batch)]
    public Task PortaPty() => RepeatAsync(WithPortaPtyAsync);

    [Benchmark]
    public Task Hex1b() => WithHex1bAsync();

    [Benchmark(OperationsPerInvoke = Batch)]
    public Task ProcessStart() => RepeatAsync(WithProcessAsync);

    [Benchmark(OperationsPerInvoke = Batch)]
    public void NodePty() => (node ??= ScriptPeer.NodePty()).Do($"spawn {Batch}");

    [GlobalCleanup]
    public void Cleanup() => node?.Dispose();

    internal static void Require(bool succeeded)
    {
        if (!succeeded)
        {
            throw new InvalidOperationException("The child failed.");
        }
    }
}

/// <summary>The same, from a process with 2 GiB of live, written heap.</summary>
public class SpawnWithLargeHeap
{
    private const int Batch = 2;

    private byte[][]? heap;

    [Benchmark(OperationsPerInvoke = Batch)]
    public Task PtyCore() => WithHeapAsync(Spawn.WithPtyCoreAsync);

    [Benchmark(OperationsPerInvoke = Batch)]
    public Task PortaPty() => WithHeapAsync(Spawn.WithPortaPtyAsync);

    private Task WithHeapAsync(Func<Task> spawn)
    {
        if (heap is null)
        {
            heap = [.. Enumerable.Range(0, 32).Select(_ => new byte[64 << 20])];
            Array.ForEach(heap, block => block.AsSpan().Fill(1));
        }

        return Spawn.RepeatAsync(spawn, Batch);
    }
}

/// <summary>The same, from a process that has many children already.</summary>
public class SpawnBesideMany
{
    private const int Batch = 10;

    private Connection[]? others;

    [Benchmark(OperationsPerInvoke = Batch)]
    public Task Beside200() => BesideAsync(200);

    [Benchmark(OperationsPerInvoke = Batch)]
    public Task Beside2000() => BesideAsync(2000);

    [GlobalCleanup]
    public void Cleanup() => Array.ForEach(others ?? [], other => other.Dispose());

    private Task BesideAsync(int count)
    {
        others ??= [.. Enumerable.Range(0, count).Select(_ => Connection.ToCat(Peer.PtyCore))];
        return Spawn.RepeatAsync(Spawn.WithPtyCoreAsync, Batch);
    }
}

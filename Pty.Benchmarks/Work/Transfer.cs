namespace Pty.Benchmarks;

/// <summary>Work on one long-lived child.</summary>
public abstract class Transfer(string command)
{
    private Connection? connection;

    private protected Connection Connect(Peer peer) => connection ??= new Connection(peer, command);

    [GlobalCleanup]
    public void Cleanup() => connection?.Dispose();
}

/// <summary>Read an endless output. One operation is 4 KiB, about what the kernel hands over at a time.</summary>
public class Read() : Transfer("cat /dev/zero")
{
    private const int Pieces = 2048;
    private const int Bytes = Pieces * 4096;

    private readonly byte[] buffer = new byte[65536];

    [Benchmark(OperationsPerInvoke = Pieces)]
    public Task PtyCore() => ReadAsync(Peer.PtyCore);

    [Benchmark(OperationsPerInvoke = Pieces)]
    public Task ChildStream() => ReadAsync(Peer.ChildStream);

    [Benchmark(OperationsPerInvoke = Pieces)]
    public Task WithEvents() => ReadAsync(Peer.WithEvents);

    [Benchmark(OperationsPerInvoke = Pieces)]
    public Task PortaPty() => ReadAsync(Peer.PortaPty);

    [Benchmark(OperationsPerInvoke = Pieces)]
    public void C() => Baseline.Read(Connect(Peer.C).Fd, Bytes);

    [Benchmark(OperationsPerInvoke = Pieces)]
    public void PtyCoreBlocking() => ReadBlocking(Peer.PtyCore);

    [Benchmark(OperationsPerInvoke = Pieces)]
    public void PortaPtyBlocking() => ReadBlocking(Peer.PortaPty);

    [Benchmark(OperationsPerInvoke = Pieces)]
    public void NodePty() => Connect(Peer.NodePty).Script!.Do($"read {Bytes}");

    private async Task ReadAsync(Peer peer)
    {
        Stream stream = Connect(peer).Reader;
        for (int left = Bytes; left > 0; )
        {
            left -= await stream.ReadAsync(buffer);
        }
    }

    private void ReadBlocking(Peer peer)
    {
        Stream stream = Connect(peer).Reader;
        for (int left = Bytes; left > 0; )
        {
            left -= stream.Read(buffer, 0, buffer.Length);
        }
    }
}

/// <summary>Write to a child that discards it. One operation is a write of 16 KiB.</summary>
public class Write() : Transfer("cat >/dev/null")
{
    private const int Writes = 512;

    private readonly byte[] buffer = new byte[16384];

    [Benchmark(OperationsPerInvoke = Writes)]
    public Task PtyCore() => WriteAsync(Peer.PtyCore);

    [Benchmark(OperationsPerInvoke = Writes)]
    public void C() => Baseline.Write(Connect(Peer.C).Fd, Writes * buffer.Length);

    [Benchmark(OperationsPerInvoke = Writes)]
    public Task PortaPty() => WriteAsync(Peer.PortaPty);

    [Benchmark(OperationsPerInvoke = Writes)]
    public void PtyCoreBlocking() => WriteBlocking(Peer.PtyCore);

    [Benchmark(OperationsPerInvoke = Writes)]
    public void PortaPtyBlocking() => WriteBlocking(Peer.PortaPty);

    private void WriteBlocking(Peer peer)
    {
        Stream stream = Connect(peer).Writer;
        for (int i = 0; i < Writes; i++)
        {
            stream.Write(buffer, 0, buffer.Length);
        }
    }

    private async Task WriteAsync(Peer peer)
    {
        Stream stream = Connect(peer).Writer;
        for (int i = 0; i < Writes; i++)
        {
            await stream.WriteAsync(buffer);
        }
    }
}

/// <summary>Write one byte to a raw cat and read it back.</summary>
public class RoundTrip() : Transfer("cat")
{
    private const int Trips = 1000;

    private readonly byte[] one = [1];

    [Benchmark(OperationsPerInvoke = Trips)]
    public Task PtyCore() => Connect(Peer.PtyCore).RoundTripsAsync(one, Trips);

    [Benchmark(OperationsPerInvoke = Trips)]
    public Task PortaPty() => Connect(Peer.PortaPty).RoundTripsAsync(one, Trips);

    [Benchmark(OperationsPerInvoke = Trips)]
    public void PtyCoreBlocking() => Connect(Peer.PtyCore).RoundTrips(one, Trips);

    [Benchmark(OperationsPerInvoke = Trips)]
    public void PortaPtyBlocking() => Connect(Peer.PortaPty).RoundTrips(one, Trips);

    [Benchmark(OperationsPerInvoke = Trips)]
    public void C() => Baseline.RoundTrips(Connect(Peer.C).Fd, Trips);

    [Benchmark(OperationsPerInvoke = Trips)]
    public void NodePty() => Connect(Peer.NodePty).Script!.Do($"trips {Trips}");
}

/// <summary>The same through a chain of cats, which takes several times as long to answer.</summary>
public class SlowTrip() : Transfer(string.Join(" | ", Enumerable.Repeat("cat", 12)))
{
    private const int Trips = 200;

    private readonly byte[] one = [1];

    [Benchmark(OperationsPerInvoke = Trips)]
    public Task PtyCore() => Connect(Peer.PtyCore).RoundTripsAsync(one, Trips);

    [Benchmark(OperationsPerInvoke = Trips)]
    public Task PortaPty() => Connect(Peer.PortaPty).RoundTripsAsync(one, Trips);

    [Benchmark(OperationsPerInvoke = Trips)]
    public void PtyCoreBlocking() => Connect(Peer.PtyCore).RoundTrips(one, Trips);

    [Benchmark(OperationsPerInvoke = Trips)]
    public void C() => Baseline.RoundTrips(Connect(Peer.C).Fd, Trips);
}

/// <summary>Blocking round trips while other threads want every core, as during a build.</summary>
public class BusyTrip() : Transfer("cat")
{
    private const int Trips = 1000;

    private readonly byte[] one = [1];
    private volatile bool isBusy;

    [Benchmark(OperationsPerInvoke = Trips)]
    public void PtyCoreBlocking() => WhileBusy(() => Connect(Peer.PtyCore).RoundTrips(one, Trips));

    [Benchmark(OperationsPerInvoke = Trips)]
    public void C() => WhileBusy(() => Baseline.RoundTrips(Connect(Peer.C).Fd, Trips));

    private void WhileBusy(Action work)
    {
        isBusy = true;
        Thread[] others = [.. Enumerable.Range(0, 2 * Environment.ProcessorCount).Select(_ => new Thread(Compute))];
        Array.ForEach(others, thread => thread.Start());
        try
        {
            work();
        }
        finally
        {
            isBusy = false;
            Array.ForEach(others, thread => thread.Join());
        }
    }

    private void Compute()
    {
        while (isBusy) { }
    }
}

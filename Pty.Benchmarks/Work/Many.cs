namespace Pty.Benchmarks;

/// <summary>Many terminals at once. One operation is one terminal's share.</summary>
public class Many
{
    private readonly byte[] one = [1];
    private Connection[]? connections;
    private int[]? masters;

    [Benchmark(OperationsPerInvoke = 200)]
    public Task PtyCore() => RoundTripOnEachAsync(Peer.PtyCore, 200);

    [Benchmark(OperationsPerInvoke = 200)]
    public Task PortaPty() => RoundTripOnEachAsync(Peer.PortaPty, 200);

    [Benchmark(OperationsPerInvoke = 2000)]
    public Task PtyCore2000() => RoundTripOnEachAsync(Peer.PtyCore, 2000);

    [Benchmark(OperationsPerInvoke = 200)]
    public void C() =>
        Baseline.RoundTripOnEach(masters ??= Array.ConvertAll(Connect(Peer.C, 200), connection => connection.Fd), 200);

    [GlobalCleanup]
    public void Cleanup() => Array.ForEach(connections ?? [], connection => connection.Dispose());

    private Connection[] Connect(Peer peer, int count) =>
        connections ??= [.. Enumerable.Range(0, count).Select(_ => Connection.ToCat(peer))];

    private Task RoundTripOnEachAsync(Peer peer, int count) =>
        Task.WhenAll(Array.ConvertAll(Connect(peer, count), connection => connection.RoundTripsAsync(one, 1)));
}

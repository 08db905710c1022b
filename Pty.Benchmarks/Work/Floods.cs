using System.Diagnostics;
using System.IO.Pipelines;

namespace Pty.Benchmarks;

/// <summary>A key's echo on one pty, while the host also reads many that never stop printing.</summary>
internal static class Floods
{
    public static readonly int[] Counts = [12, 50];
    public static readonly string[] Readers = ["ReadAsync", "CopyToAsync", "PipeReader", "HeadlessTerminal"];

    private static readonly int Keys = RunPlan.IsDry ? 1 : 400;
    private const string Flood = "yes";

    // The floods run until the probe's process exits, which hangs them up.
    private static readonly List<IDisposable> Kept = [];

    /// <summary>The probes Echo12.ReadAsync, Share12.C, Rate50.PortaPty and so on.</summary>
    public static IEnumerable<KeyValuePair<string, Func<Task<double>>>> Probes =>
        from count in Counts
        from measure in (string[])["Echo", "Share", "Rate"]
        from reader in measure == "Echo" ? [.. Readers, "C", "PortaPty"] : (string[])["ReadAsync", "C"]
        select KeyValuePair.Create<string, Func<Task<double>>>($"{measure}{count}.{reader}", () =>
            MeasureAsync(measure, reader, count)
        );

    private static async Task<double> MeasureAsync(string measure, string reader, int count)
    {
        double[] echoes = new double[Keys];
        long[] totals = new long[1 + count];
        TimeSpan elapsed = reader == "C" ? RunInC(echoes, totals) : await RunAsync(reader, echoes, totals);
        return measure switch
        {
            "Echo" => Results.Median(echoes),
            "Share" => (double)totals.Max() / Math.Max(1, totals[1..].Min()),
            _ => elapsed.TotalNanoseconds * 4096 / totals.Sum(),
        };
    }

    private static TimeSpan RunInC(double[] echoes, long[] totals)
    {
        int[] fds = [.. totals.Select((_, i) => new Connection(Peer.C, i == 0 ? "cat" : Flood)).ToArray().Select(Keep)];
        var clock = Stopwatch.StartNew();
        Baseline.EchoBesideFloods(fds, fds.Length, echoes, Keys, totals);
        return clock.Elapsed;
    }

    private static async Task<TimeSpan> RunAsync(string reader, double[] echoes, long[] totals)
    {
        Peer peer = reader == "PortaPty" ? Peer.PortaPty : Peer.ChildStream;
        using var cat = new Connection(peer, "cat");
        for (int i = 1; i < totals.Length; i++)
        {
            StartReading(reader, peer, totals, i);
        }

        // The first keys only warm up.
        await TypeAsync(cat, new double[Keys / 4]);
        Array.Clear(totals);
        var clock = Stopwatch.StartNew();
        await TypeAsync(cat, echoes);
        return clock.Elapsed;
    }

    /// <summary>Stops early after 10 s, and then repeats the echoes that it has.</summary>
    private static async Task TypeAsync(Connection cat, double[] echoes)
    {
        var clock = Stopwatch.StartNew();
        int typed = 0;
        for (; typed < echoes.Length && clock.Elapsed.TotalSeconds < 10; typed++)
        {
            await Task.Delay(2);
            long start = Stopwatch.GetTimestamp();
            await cat.RoundTripsAsync([1], 1);
            echoes[typed] = Stopwatch.GetElapsedTime(start).TotalNanoseconds;
        }

        for (int i = typed; i < echoes.Length; i++)
        {
            echoes[i] = echoes[i % typed];
        }
    }

    private static void StartReading(string reader, Peer peer, long[] totals, int index)
    {
        if (reader == "HeadlessTerminal")
        {
            Kept.Add(HeadlessTerminal.Start("sh", "-c", $"stty -opost; exec {Flood}"));
            return;
        }

        var flood = new Connection(peer, Flood);
        Keep(flood);
        _ = Task.Run(() =>
            reader switch
            {
                "CopyToAsync" => flood.Reader.CopyToAsync(Stream.Null),
                "PipeReader" => ReadPipeAsync(PipeReader.Create(flood.Reader)),
                _ => CountAsync(flood.Reader, totals, index),
            }
        );
    }

    private static async Task CountAsync(Stream stream, long[] totals, int index)
    {
        byte[] buffer = new byte[65536];
        while (await stream.ReadAsync(buffer) is > 0 and int count)
        {
            totals[index] += count;
        }
    }

    private static async Task ReadPipeAsync(PipeReader pipe)
    {
        while (await pipe.ReadAsync() is { IsCompleted: false } result)
        {
            pipe.AdvanceTo(result.Buffer.End);
        }
    }

    private static int Keep(Connection connection)
    {
        Kept.Add(connection);
        return connection.Fd;
    }
}

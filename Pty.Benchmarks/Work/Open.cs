namespace Pty.Benchmarks;

/// <summary>Open a terminal and close it.</summary>
public class Open
{
    private static readonly PtyOptions NoSetup = new() { Setup = SetupSteps.None };

    [Benchmark]
    public int OpenPty() =>
        LibUtil.OpenPty(out int master, out int slave, out _) == 0
            ? Baseline.Close(slave) + Baseline.Close(master)
            : throw new IOException("OpenPty failed.");

    [Benchmark]
    public void C() => Baseline.Open();

    [Benchmark]
    public void PairWithoutSetup() => PtyPair.Open(NoSetup).Dispose();

    [Benchmark]
    public void Glibc() => Baseline.GlibcOpenPty();

    [Benchmark]
    public void Pair() => PtyPair.Open().Dispose();
}

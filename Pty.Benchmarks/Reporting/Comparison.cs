namespace Pty.Benchmarks;

/// <summary>One row of the table: our figure over another from the same rounds.</summary>
internal sealed record Comparison(string Work, string Against, string Ours, string Theirs, double? Target = null, bool Charted = false)
{
    public static readonly Comparison[] All =
    [
        new("OpenPty and close", "the same system calls in C", "Open.OpenPty", "Open.C", 1.10, Charted: true),
        new("PtyPair.Open, SetupSteps.None", "glibc's openpty", "Open.PairWithoutSetup", "Open.Glibc", 1.15, Charted: true),
        new("PtyPair.Open, full set-up", "glibc's openpty", "Open.Pair", "Open.Glibc", Charted: true),
        new("Start /bin/true, await exit", "the same work in C", "Spawn.PtyCore", "Spawn.C", 1.25, Charted: true),
        new("Start /bin/true, await exit", "C's bare vfork", "Spawn.PtyCore", "Spawn.BareC", 1.25, Charted: true),
        new("Start /bin/true, await exit", "Porta.Pty", "Spawn.PtyCore", "Spawn.PortaPty", 0.33, Charted: true),
        new("Start /bin/true, await exit", "Process.Start (no terminal)", "Spawn.PtyCore", "Spawn.ProcessStart"),
        new("Start /bin/true, await exit", "node-pty", "Spawn.PtyCore", "Spawn.NodePty", Charted: true),
        new("Start with a 2 GiB heap", "Porta.Pty", "SpawnWithLargeHeap.PtyCore", "SpawnWithLargeHeap.PortaPty", 0.10, Charted: true),
        new("Start with a 2 GiB heap", "itself with a small heap", "SpawnWithLargeHeap.PtyCore", "SpawnWithLargeHeap.SmallHeap"),
        new("First start in a new process", "Porta.Pty", "FirstCall.PtyCore", "FirstCall.PortaPty"),
        new("First start in a new process", "Process.Start (no terminal)", "FirstCall.PtyCore", "FirstCall.ProcessStart"),
        new("ReadAsync, per 4 KiB", "Porta.Pty", "Read.PtyCore", "Read.PortaPty", 1.05, Charted: true),
        new("ReadAsync, per 4 KiB", "a blocking C loop", "Read.PtyCore", "Read.C", 1.15, Charted: true),
        new("ReadAsync, per 4 KiB", "node-pty", "Read.PtyCore", "Read.NodePty"),
        new("Read, per 4 KiB", "a blocking C loop", "Read.PtyCoreBlocking", "Read.C"),
        new("Read, per 4 KiB", "Mono.Posix's UnixStream", "Read.PtyCoreBlocking", "Read.UnixStream"),
        new("WriteAsync of 16 KiB", "Porta.Pty", "Write.PtyCore", "Write.PortaPty"),
        new("WriteAsync of 16 KiB", "a blocking C loop", "Write.PtyCore", "Write.C", Charted: true),
        new("One-byte round trip", "Porta.Pty", "RoundTrip.PtyCore", "RoundTrip.PortaPty", 1.15, Charted: true),
        new("One-byte round trip", "a blocking C loop", "RoundTrip.PtyCore", "RoundTrip.C"),
        new("One-byte round trip", "node-pty", "RoundTrip.PtyCore", "RoundTrip.NodePty"),
        new("One-byte round trip", "itself without spinning", "RoundTrip.PtyCore", "RoundTrip.NoSpin"),
        new("Round trip on each of 200", "Porta.Pty", "Many.PtyCore", "Many.PortaPty", 0.75, Charted: true),
        new("Round trip on each of 200", "itself without spinning", "Many.PtyCore", "Many.NoSpin"),
        new("Round trip on each of 200", "a C loop", "Many.PtyCore", "Many.C"),
        new("Round trip on each of 2,000", "itself at 200", "Many.PtyCore2000", "Many.PtyCore", 1.3),
        new("Start beside 2,000 terminals", "itself beside 200", "SpawnBesideMany.Beside2000", "SpawnBesideMany.Beside200", 1.3),
        new("Managed memory per idle terminal, at 2,000", "itself at 200", "Memory.PtyCore2000", "Memory.PtyCore", 1.3),
        new("CPU per round trip", "Porta.Pty", "TripCpu.PtyCore", "TripCpu.PortaPty"),
        new("CPU per round trip", "itself without spinning", "TripCpu.PtyCore", "TripCpu.NoSpin"),
        new("CPU per byte of a slow trickle", "itself without spinning", "TrickleCpu.PtyCore", "TrickleCpu.NoSpin"),
        new("CPU per second, 200 idle terminals", "a process with none", "IdleCpu.PtyCore", "IdleCpu.Nothing"),
        new("Expect text after 10 MiB", "pexpect, as installed", "Expect.Text10MiB", "Expect.Pexpect", 0.20, Charted: true),
        new("Expect text after 10 MiB", "pexpect, maxread 64 KiB", "Expect.Text10MiB", "Expect.PexpectTuned", 0.20, Charted: true),
        new("Expect text after 10 MiB", "reading it and no more", "Expect.Text10MiB", "Expect.OnlyReading"),
        new("Expect text after 10 MiB", "itself after 1 MiB", "Expect.Text10MiB", "Expect.Text1MiB"),
        new("Expect a Regex after 10 MiB", "itself after 1 MiB", "Expect.Regex10MiB", "Expect.Regex1MiB"),
    ];

    /// <summary>One ratio a round; none if either side did not run.</summary>
    public double[] Ratios(Results results) => [.. (results.Of(Ours) ?? []).Zip(results.Of(Theirs) ?? [], (ours, theirs) => ours / theirs)];
}

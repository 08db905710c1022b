namespace Pty.Benchmarks;

/// <summary>
/// One row of the table: our figure over another from the same rounds. Of several others, the best counts.
/// </summary>
internal sealed record Comparison(string Work, string Against, string Ours, string[] Others, bool Charted = false)
{
    private static readonly (string Text, string Group)[] Outputs =
    [
        ("plain text", "EmulatePlain"),
        ("coloured words", "EmulateColoured"),
        ("wide text", "EmulateWide"),
        ("redraws", "EmulateRedrawn"),
    ];

    public static readonly Comparison[] All =
    [
        new("OpenPty and close", "the same system calls in C", "Open.OpenPty", ["Open.C"], Charted: true),
        new("PtyPair.Open, SetupSteps.None", "glibc's openpty", "Open.PairWithoutSetup", ["Open.Glibc"]),
        new("PtyPair.Open, full set-up", "glibc's openpty", "Open.Pair", ["Open.Glibc"]),
        new(
            "First start in a process",
            "Process.Start (no terminal)",
            "FirstCall.PtyCore",
            ["FirstCall.ProcessStart"],
            Charted: true
        ),
        new("First start in a process", "Porta.Pty", "FirstCall.PtyCore", ["FirstCall.PortaPty"]),
        new("First start in a process", "Hex1b", "FirstCall.PtyCore", ["FirstCall.Hex1b"]),
        new(
            "Start /bin/true, await exit",
            "Process.Start (no terminal)",
            "Spawn.PtyCore",
            ["Spawn.ProcessStart"],
            Charted: true
        ),
        new("Start /bin/true, await exit", "the same work in C", "Spawn.PtyCore", ["Spawn.C"]),
        new("Start /bin/true, await exit", "C's bare vfork", "Spawn.PtyCore", ["Spawn.BareC"], Charted: true),
        new("Start /bin/true, await exit", "Porta.Pty", "Spawn.PtyCore", ["Spawn.PortaPty"], Charted: true),
        new("Start /bin/true, await exit", "Hex1b", "Spawn.PtyCore", ["Spawn.Hex1b"], Charted: true),
        new("Start /bin/true, await exit", "node-pty", "Spawn.PtyCore", ["Spawn.NodePty"], Charted: true),
        new("Start with a 2 GiB heap", "Porta.Pty", "SpawnWithLargeHeap.PtyCore", ["SpawnWithLargeHeap.PortaPty"]),
        new(
            "Start beside 2,000 terminals",
            "itself beside 200",
            "SpawnBesideMany.Beside2000",
            ["SpawnBesideMany.Beside200"]
        ),
        new("Start with ContainDescendants", "a plain start", "Spawn.Contained", ["Spawn.PtyCore"]),
        new(
            "RunAsync of /bin/true",
            "Process, with its output captured",
            "RunJob.PtyCore",
            ["RunJob.ProcessCaptured"],
            Charted: true
        ),
        new("RunAsync of /bin/true", "CliWrap", "RunJob.PtyCore", ["RunJob.CliWrap"]),
        new("Peak memory for 50 MB as ExactText", "the output", "Memory.JobText", ["Memory.JobTextOutput"]),
        new("Peak memory at OutputLimit", "the limit", "Memory.JobLimit", ["Memory.JobLimitOutput"]),
        new("RunAsync with onLine, 10 MiB", "a plain read", "Expect.OnLine", ["Expect.OnlyReading"]),
        new("A Regex for each line of 100 MiB", "of 10 MiB", "ExpectLines.In100MiB", ["ExpectLines.In10MiB"]),
        new(
            "echo in a shell with 10,000 variables",
            "with 1,000",
            "ShellVariables.With10000",
            ["ShellVariables.With1000"]
        ),
        new("ReadAsync on PtyProcess.Stream", "on Terminal.Stream", "Read.ChildStream", ["Read.PtyCore"]),
        new("ReadAsync with ReportEvents", "without", "Read.WithEvents", ["Read.PtyCore"]),
        .. from count in Floods.Counts
        from reader in Floods.Readers
        select new Comparison(
            $"Echo beside {count} floods, read by {reader}",
            "a C epoll loop",
            $"Echo{count}.{reader}",
            [$"Echo{count}.C"]
        ),
        .. from count in Floods.Counts
        select new Comparison(
            $"Echo beside {count} floods, read by ReadAsync",
            "Porta.Pty",
            $"Echo{count}.ReadAsync",
            [$"Echo{count}.PortaPty"]
        ),
        .. from count in Floods.Counts
        select new Comparison(
            $"Largest share of {count} floods, over the smallest",
            "a C epoll loop",
            $"Share{count}.ReadAsync",
            [$"Share{count}.C"]
        ),
        .. from count in Floods.Counts
        select new Comparison(
            $"Reading {count} floods, per 4 KiB",
            "a C epoll loop",
            $"Rate{count}.ReadAsync",
            [$"Rate{count}.C"]
        ),
        new("ReadAsync, per 4 KiB", "Porta.Pty", "Read.PtyCore", ["Read.PortaPty"], Charted: true),
        new("ReadAsync, per 4 KiB", "a blocking C loop", "Read.PtyCore", ["Read.C"], Charted: true),
        new("ReadAsync, per 4 KiB", "node-pty", "Read.PtyCore", ["Read.NodePty"]),
        new("Read, per 4 KiB", "a blocking C loop", "Read.PtyCoreBlocking", ["Read.C"]),
        new("Read, per 4 KiB", "Porta.Pty's Read", "Read.PtyCoreBlocking", ["Read.PortaPtyBlocking"]),
        new("Write of 16 KiB", "a blocking C loop", "Write.PtyCoreBlocking", ["Write.C"]),
        new("Write of 16 KiB", "Porta.Pty's Write", "Write.PtyCoreBlocking", ["Write.PortaPtyBlocking"]),
        new("Blocking round trip", "a blocking C loop", "RoundTrip.PtyCoreBlocking", ["RoundTrip.C"]),
        new(
            "Blocking round trip",
            "Porta.Pty's, blocking",
            "RoundTrip.PtyCoreBlocking",
            ["RoundTrip.PortaPtyBlocking"]
        ),
        new("Blocking round trip through 12 cats", "a blocking C loop", "SlowTrip.PtyCoreBlocking", ["SlowTrip.C"]),
        new("Blocking round trip on a busy machine", "a blocking C loop", "BusyTrip.PtyCoreBlocking", ["BusyTrip.C"]),
        new("WriteAsync of 16 KiB", "Porta.Pty", "Write.PtyCore", ["Write.PortaPty"]),
        new("WriteAsync of 16 KiB", "a blocking C loop", "Write.PtyCore", ["Write.C"], Charted: true),
        new("One-byte round trip", "Porta.Pty", "RoundTrip.PtyCore", ["RoundTrip.PortaPty"], Charted: true),
        new("One-byte round trip", "a blocking C loop", "RoundTrip.PtyCore", ["RoundTrip.C"]),
        new("One-byte round trip", "node-pty", "RoundTrip.PtyCore", ["RoundTrip.NodePty"]),
        new("Round trip through 12 cats", "Porta.Pty", "SlowTrip.PtyCore", ["SlowTrip.PortaPty"]),
        new("CPU per round trip", "Porta.Pty", "TripCpu.PtyCore", ["TripCpu.PortaPty"]),
        new("Round trip on each of 200", "Porta.Pty", "Many.PtyCore", ["Many.PortaPty"], Charted: true),
        new("Round trip on each of 200", "a C loop", "Many.PtyCore", ["Many.C"]),
        new("Round trip on each of 2,000", "itself at 200", "Many.PtyCore2000", ["Many.PtyCore"]),
        new("Managed memory per idle terminal, at 2,000", "itself at 200", "Memory.PtyCore2000", ["Memory.PtyCore"]),
        .. from kind in Outputs
        select new Comparison(
            $"Emulate {kind.Text}",
            "the faster of libvterm and xterm.js",
            $"{kind.Group}.PtyCore",
            [$"{kind.Group}.LibVterm", $"{kind.Group}.XtermJs"],
            Charted: true
        ),
        .. from kind in Outputs
        select new Comparison($"Emulate {kind.Text}", "Hex1b", $"{kind.Group}.PtyCore", [$"{kind.Group}.Hex1b"]),
        new(
            "Bytes for a snapshot of 200 by 50, one row changed",
            "the first snapshot",
            "Memory.NextSnapshot",
            ["Memory.FirstSnapshot"]
        ),
        new("A frame with one changed row", "comparing every cell", "Frame.ChangedRows", ["Frame.EveryCell"]),
        new("Bytes for that frame", "the first snapshot", "Memory.Frame", ["Memory.FirstSnapshot"]),
        new(
            "A mode and a row, with 10,000 lines of scrollback",
            "with 100",
            "Frame.LongScrollback",
            ["Frame.ShortScrollback"]
        ),
        new("Expect text after 10 MiB", "a plain read", "Expect.Text10MiB", ["Expect.OnlyReading"]),
        new("Expect text after 10 MiB", "pexpect, as installed", "Expect.Text10MiB", ["Expect.Pexpect"], Charted: true),
        new("Expect text after 10 MiB", "pexpect, maxread 64 KiB", "Expect.Text10MiB", ["Expect.PexpectTuned"]),
        new("Expect a Regex after 10 MiB", "a plain read", "Expect.Regex10MiB", ["Expect.OnlyReading"]),
        new(
            "10 MiB through HeadlessTerminal",
            "a plain read",
            "Expect.Headless",
            ["Expect.OnlyReading"],
            Charted: true
        ),
        new("The same with a wait pending", "a plain read", "Expect.HeadlessWaiting", ["Expect.OnlyReading"]),
        new("Threads with 500 HeadlessTerminals", "with 5", "Threads.Headless500", ["Threads.Headless5"]),
        new(
            "CPU per second, 500 idle HeadlessTerminals",
            "a process with none",
            "IdleCpu.Headless",
            ["IdleCpu.Nothing"]
        ),
        new("true in a ShellSession", "RunAsync of bash -c true", "Shell.Young", ["Shell.NewBash"], Charted: true),
        new("true after 10,000 commands", "within the first 1,000", "Shell.After10000", ["Shell.Young"]),
        new("A shell's cat of 10 MiB", "a plain read", "ShellCat.InShell", ["ShellCat.OnlyReading"], Charted: true),
        new("The same with colours", "a plain read", "ShellCatColoured.InShell", ["ShellCatColoured.OnlyReading"]),
        new("A shell's cat of 100 MiB, for each 10", "itself with 10", "ShellCat.TenTimes", ["ShellCat.InShell"]),
        new("A here-document of 1 MB", "the same as a script", "HereDocument.InShell", ["HereDocument.AsScript"]),
        new("Type 100 keys at cat", "100 bare round trips", "Keys.Typed", ["Keys.RoundTrips"]),
        new("Type 250 KB at cat, raw", "pasting it", "LongText.Typed", ["LongText.Pasted"]),
        new("Type 250 KB at cat, in canonical mode", "pasting it", "LongLines.Typed", ["LongLines.Pasted"]),
        new("Type 250 KB at bash's line editor", "pasting it", "LongAtPrompt.Typed", ["LongAtPrompt.Pasted"]),
        new("50,000 lines of Input to sort", "one plain write", "BulkInput.AsInput", ["BulkInput.OneWrite"]),
        new(
            "CPU per second, 64 silent commands beside 100 processes",
            "one core",
            "SilentCpu.Beside100",
            ["SilentCpu.OneCore"]
        ),
        new("The same beside 3,000 processes", "one core", "SilentCpu.Beside3000", ["SilentCpu.OneCore"]),
        new("The same with 64 WaitForInputAsync calls", "one core", "SilentCpu.WaitForInput", ["SilentCpu.OneCore"]),
        new("Run cat and interrupt it, with 3,000 variables", "with 300", "Interrupt.With3000", ["Interrupt.With300"]),
        new("DuplicateAsync with 3,000 variables", "with 300", "Duplicate.With3000", ["Duplicate.With300"]),
        new("Threads with 100 ShellSessions", "with 5", "Threads.Shell100", ["Threads.Shell5"]),
        new("A turn at python3 -q", "pexpect's replwrap, as installed", "Repl.InShell", ["Repl.Pexpect"]),
        new("A turn at python3 -q", "the same with no delay before a send", "Repl.InShell", ["Repl.PexpectTuned"]),
        new("pty-mcp: launch to first result", "Desktop Commander", "Launch.PtyMcp", ["Launch.Commander"]),
        new("pty-mcp: a command", "Desktop Commander", "ServerCommand.PtyMcp", ["ServerCommand.Commander"]),
        new("pty-mcp: memory after 100 commands", "Desktop Commander", "Memory.Server", ["Memory.Commander"]),
        new(
            "pty-mcp: memory after 11,000 commands",
            "after 1,000",
            "Memory.ServerAfter11000",
            ["Memory.ServerAfter1000"]
        ),
        new(
            "pty-mcp: peak memory through 1 GiB",
            "through 128 MiB",
            "Memory.ServerThrough1024",
            ["Memory.ServerThrough128"]
        ),
        new("pty-mcp attach: a key shows", "a key at cat itself", "ViewerKey.Attached", ["ViewerKey.Direct"]),
        new("pty-mcp attach: a flood of 10 MiB", "with no viewer", "ViewerFlood.Watched", ["ViewerFlood.Unwatched"]),
    ];

    /// <summary>The name of the best of the others that ran, or null if none did.</summary>
    public string? Theirs(Results results) =>
        Others.Where(name => results.Of(name) is not null).MinBy(name => Results.Median(results.Of(name)!));

    /// <summary>One ratio a round; none if either side did not run.</summary>
    public double[] Ratios(Results results) =>
        Theirs(results) is { } other
            ? [.. (results.Of(Ours) ?? []).Zip(results.Of(other)!, (ours, theirs) => ours / theirs)]
            : [];
}

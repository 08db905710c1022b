using System.Diagnostics;
using System.IO.Enumeration;
using BenchmarkDotNet.Columns;
using BenchmarkDotNet.Configs;
using BenchmarkDotNet.Diagnosers;
using BenchmarkDotNet.Exporters;
using BenchmarkDotNet.Filters;
using BenchmarkDotNet.Jobs;
using BenchmarkDotNet.Loggers;
using BenchmarkDotNet.Reports;
using BenchmarkDotNet.Running;
using Perfolizer.Horology;

namespace Pty.Benchmarks;

/// <summary>
/// What to run and how. A shared machine changes speed from one second to the next, so the benchmarks of a group take
/// short turns. BenchmarkDotNet, which runs them one after another, only counts what they allocate.
/// </summary>
internal sealed class RunPlan(bool dry, string[] filters)
{
    public const string Folder = "artifacts/bench";

    public static readonly Type[] Work =
    [
        typeof(Open),
        typeof(Spawn),
        typeof(RunJob),
        typeof(SpawnWithLargeHeap),
        typeof(SpawnBesideMany),
        typeof(Read),
        typeof(Write),
        typeof(RoundTrip),
        typeof(SlowTrip),
        typeof(BusyTrip),
        typeof(Many),
        typeof(EmulatePlain),
        typeof(EmulateColoured),
        typeof(EmulateWide),
        typeof(EmulateRedrawn),
        typeof(Frame),
        typeof(Expect),
        typeof(ExpectLines),
        typeof(Shell),
        typeof(ShellVariables),
        typeof(ShellCat),
        typeof(ShellCatColoured),
        typeof(HereDocument),
        typeof(Keys),
        typeof(LongText),
        typeof(LongLines),
        typeof(LongAtPrompt),
        typeof(BulkInput),
        typeof(Repl),
        typeof(ServerCommand),
        typeof(ViewerKey),
        typeof(ViewerFlood),
    ];

    public static readonly string[] AllocationFree =
    [
        "Read.PtyCore",
        "Read.PtyCoreBlocking",
        "Read.ChildStream",
        "Read.WithEvents",
        "Write.PtyCore",
        "RoundTrip.PtyCore",
        "EmulatePlain.PtyCore",
        "EmulateColoured.PtyCore",
        "EmulateWide.PtyCore",
        "EmulateRedrawn.PtyCore",
    ];

    /// <summary>Whether this is a dry run. The processes of the probes inherit it.</summary>
    public static bool IsDry
    {
        get => Environment.GetEnvironmentVariable("PTY_BENCH_DRY") is not null;
        private set => Environment.SetEnvironmentVariable("PTY_BENCH_DRY", value ? "1" : null);
    }

    /// <summary>Returns null if a benchmark failed.</summary>
    public Results? Run()
    {
        IsDry = dry;
        var results = new Results();
        BenchmarkRunInfo[] counted = Groups(name => Includes(name) && AllocationFree.Contains(name));

        // The turns call every benchmark, so one group shows that the counting works.
        Summary[] summaries = counted.Length == 0 ? [] : BenchmarkRunner.Run(dry ? counted[..1] : counted);
        if (!results.TryAddAllocations(summaries))
        {
            return null;
        }

        Array.ForEach(Groups(Includes), group => TakeTurns(group, results));
        for (int round = 0; round < (dry ? 1 : Probes.All.Keys.Max(Probes.Rounds)); round++)
        {
            foreach (string name in Probes.All.Keys.Where(name => Includes(name) && round < Probes.Rounds(name)))
            {
                ShowProgress($"Round {round + 1}: {name}");
                results.Add(name, Probes.RunInNewProcess(name));
            }
        }

        return results;
    }

    private static void ShowProgress(string text)
    {
        if (!Console.IsErrorRedirected)
        {
            Console.Error.WriteLine(text);
        }
    }

    private void TakeTurns(BenchmarkRunInfo group, Results results)
    {
        ShowProgress($"Taking turns: {group.Type.Name}");
        Contender[] contenders =
        [
            .. group.BenchmarksCases.Select(benchmark => new Contender(Results.NameOf(benchmark))),
        ];
        try
        {
            Array.ForEach(dry ? [] : contenders, contender => contender.WarmUp());
            var clock = Stopwatch.StartNew();
            var order = new Random(Seed: 1);
            for (int round = 0; round == 0 || (!dry && round < 61 && clock.Elapsed.TotalSeconds < 25); round++)
            {
                order.Shuffle(contenders);
                Array.ForEach(contenders, contender => results.Add(contender.Name, contender.TakeTurn()));
            }
        }
        finally
        {
            Array.ForEach(contenders, contender => contender.Dispose());
        }
    }

    private BenchmarkRunInfo[] Groups(Func<string, bool> includes)
    {
        ManualConfig config = ManualConfig
            .CreateEmpty()
            .AddJob(
                dry
                    ? Job.Dry
                    : Job
                        .Default.WithUnrollFactor(1)
                        .WithEvaluateOverhead(false)
                        .WithIterationTime(TimeInterval.FromMilliseconds(50))
                        .WithMinInvokeCount(1)
                        .WithWarmupCount(4)
                        .WithIterationCount(9)
            )
            .AddDiagnoser(MemoryDiagnoser.Default)
            .AddColumnProvider(DefaultColumnProviders.Instance)
            .AddExporter(MarkdownExporter.GitHub)
            .AddLogger(new ProgressLogger())
            .AddFilter(new SimpleFilter(benchmark => includes(Results.NameOf(benchmark))))
            .WithArtifactsPath(Folder)
            .WithBuildTimeout(TimeSpan.FromMinutes(5));
        return
        [
            .. Work.Select(type => BenchmarkConverter.TypeToBenchmarks(type, config))
                .Where(group => group.BenchmarksCases.Length > 0),
        ];
    }

    private bool Includes(string name) =>
        (filters.Length == 0 || filters.Any(filter => FileSystemName.MatchesSimpleExpression($"*{filter}*", name)))
        && (ScriptPeer.Node is not null || !(name.Contains(".NodePty") || name.Contains(".XtermJs")))
        && (LibVterm.IsInstalled || !name.Contains(".LibVterm"))
        && (McpPeer.CommanderScript is not null || !name.Contains(".Commander"))
        && !(
            dry
            && name
                is "Memory.JobLimit"
                    or "ExpectLines.In100MiB"
                    or "Memory.ServerThrough1024"
                    or "Memory.ServerAfter11000"
        )
        && (ScriptPeer.Python is not null || !name.Contains(".Pexpect"));

    /// <summary>Shows progress and errors. The rest is in the log file.</summary>
    private sealed class ProgressLogger : ILogger
    {
        public string Id => nameof(ProgressLogger);

        public int Priority => 0;

        public void WriteLine(LogKind logKind, string text)
        {
            if (logKind == LogKind.Error)
            {
                Console.Error.WriteLine(text);
            }
            else if (text.StartsWith("// Benchmark: ", StringComparison.Ordinal))
            {
                ShowProgress($"BenchmarkDotNet:{text.Split(':')[1]}");
            }
        }

        public void Write(LogKind logKind, string text) { }

        public void WriteLine() { }

        public void Flush() { }
    }
}

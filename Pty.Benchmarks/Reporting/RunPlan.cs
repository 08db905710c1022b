using System.Collections.Immutable;
using System.IO.Enumeration;
using BenchmarkDotNet.Columns;
using BenchmarkDotNet.Configs;
using BenchmarkDotNet.Diagnosers;
using BenchmarkDotNet.Exporters;
using BenchmarkDotNet.Filters;
using BenchmarkDotNet.Jobs;
using BenchmarkDotNet.Loggers;
using BenchmarkDotNet.Order;
using BenchmarkDotNet.Running;
using Perfolizer.Horology;

namespace Pty.Benchmarks;

/// <summary>
/// What to run and how. A shared machine drifts, so the contenders of a group take short turns, round after round,
/// and a ratio compares turns of the same round.
/// </summary>
internal sealed class RunPlan(bool dry, string[] filters)
{
    public const string Folder = "artifacts/bench";

    public bool IsDry => dry;

    public int ProbeRounds => dry ? 1 : 3;

    public IConfig ConfigFor(Type work)
    {
        // Tiered compilation takes seconds to settle, and a short turn would measure that.
        Job turn = Job.Default.WithUnrollFactor(1).WithEvaluateOverhead(false).WithEnvironmentVariable("DOTNET_TieredCompilation", "0");
        (turn, int rounds) =
            dry ? (Job.Dry, 1)
            : work == typeof(Expect) ? (turn.WithInvocationCount(1).WithWarmupCount(2).WithIterationCount(3), 3)
            : (turn.WithIterationTime(TimeInterval.FromMilliseconds(50)).WithMinInvokeCount(1).WithWarmupCount(4).WithIterationCount(9),
               work == typeof(SpawnWithLargeHeap) ? 3 : 5);
        return ManualConfig.CreateEmpty()
            .AddJob([.. Enumerable.Range(1, rounds).Select(round => turn.WithEnvironmentVariable("PTY_BENCH_ROUND", $"{round}").WithId($"Round{round}"))])
            .AddDiagnoser(MemoryDiagnoser.Default)
            .AddColumnProvider(DefaultColumnProviders.Instance)
            .AddExporter(MarkdownExporter.GitHub)
            .AddLogger(new ProgressLogger())
            .AddFilter(new SimpleFilter(benchmark => Includes(Results.NameOf(benchmark))))
            .WithOrderer(new ByRound())
            .WithArtifactsPath(Folder)
            .WithBuildTimeout(TimeSpan.FromMinutes(5));
    }

    public bool Includes(string name) =>
        (filters.Length == 0 || filters.Any(filter => FileSystemName.MatchesSimpleExpression($"*{filter}*", name)))
        && (ScriptPeer.Node is not null || !name.EndsWith(".NodePty", StringComparison.Ordinal))
        && (ScriptPeer.Python is not null || !name.Contains(".Pexpect"));

    private sealed class ByRound : DefaultOrderer
    {
        public override IEnumerable<BenchmarkCase> GetExecutionOrder(ImmutableArray<BenchmarkCase> benchmarkCases, IEnumerable<BenchmarkLogicalGroupRule>? order = null) =>
            benchmarkCases.OrderBy(benchmark => benchmark.Job.Id, StringComparer.Ordinal).ThenBy(benchmark => benchmark.Descriptor.MethodIndex);
    }

    /// <summary>Shows progress and errors. The rest is in the log file.</summary>
    private sealed class ProgressLogger : ILogger
    {
        public string Id => nameof(ProgressLogger);

        public int Priority => 0;

        public void WriteLine(LogKind logKind, string text)
        {
            if (logKind == LogKind.Error || (text.StartsWith("// Benchmark: ", StringComparison.Ordinal) && !Console.IsErrorRedirected))
            {
                Console.Error.WriteLine(text.Split('(')[0].TrimStart('/', ' '));
            }
        }

        public void Write(LogKind logKind, string text)
        {
        }

        public void WriteLine()
        {
        }

        public void Flush()
        {
        }
    }
}

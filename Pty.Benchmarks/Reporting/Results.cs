using BenchmarkDotNet.Reports;
using BenchmarkDotNet.Running;

namespace Pty.Benchmarks;

/// <summary>The figures of one run: for each name, such as Spawn.PtyCore, one a round.</summary>
internal sealed class Results
{
    private readonly Dictionary<string, List<double>> rounds = [];

    public bool IsEmpty => rounds.Count == 0;

    public static string NameOf(BenchmarkCase benchmark) =>
        $"{benchmark.Descriptor.Type.Name}.{benchmark.Descriptor.WorkloadMethod.Name}";

    public static double Median(IReadOnlyCollection<double> values) => Quartile(values, 2);

    public static double Quartile(IReadOnlyCollection<double> values, int which) =>
        values.Order().ElementAt((int)Math.Round((values.Count - 1) * which / 4.0));

    public List<double>? Of(string name) => rounds.GetValueOrDefault(name);

    public void Add(string name, double value)
    {
        rounds.TryAdd(name, []);
        rounds[name].Add(value);
    }

    public bool TryAddAllocations(Summary[] summaries)
    {
        foreach (BenchmarkReport report in summaries.SelectMany(summary => summary.Reports))
        {
            if (!report.Success || report.ResultStatistics is null)
            {
                return false;
            }

            Add(
                $"{NameOf(report.BenchmarkCase)}.Allocated",
                report.GcStats.GetBytesAllocatedPerOperation(report.BenchmarkCase) ?? double.NaN
            );
        }

        return summaries.All(summary => !summary.HasCriticalValidationErrors && summary.Reports.Length > 0);
    }
}

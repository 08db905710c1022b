namespace Pty.Benchmarks;

/// <summary>The results as Markdown.</summary>
internal static class Table
{
    public static string Render(Results results)
    {
        List<string> lines = ["| work | over | ours | theirs | ratio | quartiles |", "|---|---|--:|--:|--:|--:|"];
        foreach (Comparison row in Comparison.All)
        {
            if (row.Ratios(results) is [_, ..] ratios)
            {
                double ratio = Results.Median(ratios);
                lines.Add(
                    $"| {row.Work} | {row.Against} | {Figure(results, row.Ours)} | "
                        + $"{Figure(results, row.Theirs(results)!)} | {Ratio(ratio)} | {Ratio(Results.Quartile(ratios, 1))}–{Ratio(Results.Quartile(ratios, 3))} |"
                );
            }
        }

        string[] allocations =
        [
            .. from name in RunPlan.AllocationFree
            let bytes = results.Of($"{name}.Allocated")
            where bytes is not null
            select $"{name} {bytes[0]}",
        ];
        if (allocations.Length > 0)
        {
            lines.Add($"\nBytes allocated for each operation: {string.Join(", ", allocations)}.");
        }

        return string.Join('\n', lines) + "\n";
    }

    private static string Ratio(double ratio) => ratio < 0.02 ? $"{ratio:F3}" : $"{ratio:F2}";

    private static string Figure(Results results, string name) =>
        Results.Median(results.Of(name)!) switch
        {
            double bytes when name.StartsWith("Memory.", StringComparison.Ordinal) => $"{bytes:N0} B",
            double count when name.StartsWith("Threads.", StringComparison.Ordinal) => $"{count:N0}",
            double factor when name.StartsWith("Share", StringComparison.Ordinal) => $"{factor:F2}",
            double time when name.StartsWith("Emulate", StringComparison.Ordinal) =>
                $"{Output.ReadSize * 1e3 / time:N1} MB/s",
            >= 1e7 and double time => $"{time / 1e6:F0} ms",
            >= 1e5 and double time => $"{time / 1e3:N0} µs",
            double time => $"{time / 1e3:F1} µs",
        };
}

using System.Globalization;
using Pty.Benchmarks;

CultureInfo.CurrentCulture = CultureInfo.InvariantCulture;
if (args is ["--probe", string probe])
{
    Console.WriteLine(await Probes.All[probe]());
    return 0;
}

if (args is ["--contend", string benchmark])
{
    Contender.Serve(benchmark);
    return 0;
}

bool dry = args.Contains("--dry");
if (new RunPlan(dry, filters: [.. args.Where(argument => argument != "--dry")]).Run() is not { } results)
{
    Console.Error.WriteLine($"A benchmark failed. The log is in {RunPlan.Folder}.");
    return 1;
}

if (results.IsEmpty)
{
    Console.Error.WriteLine(
        $"Nothing matches. The groups are {string.Join(", ", RunPlan.Work.Select(type => type.Name).Concat(Probes.All.Keys.Select(name => name.Split('.')[0]).Distinct()))}."
    );
    return 2;
}

string table = Table.Render(results);
Console.WriteLine($"\n{table}");
Console.WriteLine(
    dry
        ? "A dry run: each figure is a single turn and means nothing."
        : $"The table, its chart and BenchmarkDotNet's reports are in {RunPlan.Folder}."
);
Directory.CreateDirectory(RunPlan.Folder);
File.WriteAllText(Path.Join(RunPlan.Folder, "ratios.md"), table);
File.WriteAllText(Path.Join(RunPlan.Folder, "ratios.svg"), Chart.Render(results));
return 0;

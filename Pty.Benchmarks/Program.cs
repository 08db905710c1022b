using System.Globalization;
using BenchmarkDotNet.Running;
using Pty.Benchmarks;

CultureInfo.CurrentCulture = CultureInfo.InvariantCulture;
if (args is ["--probe", string probe])
{
    Console.WriteLine(await Probes.All[probe]());
    return 0;
}

var run = new RunPlan(dry: args.Contains("--dry"), filters: [.. args.Where(argument => argument != "--dry")]);
var results = new Results();
Type[] work = [typeof(Open), typeof(Spawn), typeof(SpawnWithLargeHeap), typeof(Read), typeof(Write), typeof(RoundTrip), typeof(Many), typeof(Expect)];
BenchmarkRunInfo[] selected = [.. work.Select(type => BenchmarkConverter.TypeToBenchmarks(type, run.ConfigFor(type))).Where(info => info.BenchmarksCases.Length > 0)];
if (selected.Length > 0 && !results.TryAdd(BenchmarkRunner.Run(selected)))
{
    Console.Error.WriteLine($"A benchmark failed. The log is in {RunPlan.Folder}.");
    return 1;
}

for (int round = 0; round < run.ProbeRounds; round++)
{
    foreach (string name in Probes.All.Keys.Where(run.Includes))
    {
        results.Add(name, Probes.RunInNewProcess(name));
    }
}

if (results.IsEmpty)
{
    Console.Error.WriteLine($"Nothing matches. The groups are {string.Join(", ", work.Select(type => type.Name).Concat(Probes.All.Keys.Select(name => name.Split('.')[0]).Distinct()))}.");
    return 2;
}

string table = Table.Render(results);
Console.WriteLine($"\n{table}");
Console.WriteLine(run.IsDry ? "A dry run: each figure is a single cold call and means nothing." : $"The table, its chart and the full log are in {RunPlan.Folder}.");
Directory.CreateDirectory(RunPlan.Folder);
File.WriteAllText(Path.Join(RunPlan.Folder, "ratios.md"), table);
File.WriteAllText(Path.Join(RunPlan.Folder, "ratios.svg"), Chart.Render(results));
return 0;

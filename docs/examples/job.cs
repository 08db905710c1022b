// A CI job runner:  dotnet run job.cs -- SECONDS PROGRAM [ARGUMENT...] It shows the job's lines live and in colour,
// limits its resources, and leaves no process behind, even if it is killed.
#:project ../../Pty.Core/Pty.Core.csproj

using System.Diagnostics;
using System.Globalization;
using Pty.Core;

if (args.Length < 2 || !ushort.TryParse(args[0], CultureInfo.InvariantCulture, out ushort seconds))
{
    Console.Error.WriteLine("Usage: job SECONDS PROGRAM [ARGUMENT...]");
    return 2;
}

var startInfo = new PtyStartInfo(args[1], args[2..])
{
    Terminal = new PtyOptions { Size = new WindowSize(120, 40) },
    AnswerQueries = true,
    ContainDescendants = true,
    Nice = 19,
    OomScoreAdjustment = 1000,
    Limits = { [ResourceKind.OpenFiles] = new(1024, 1024), [ResourceKind.CoreSize] = new(0, 0) },
};

try
{
    await using var job = PtyProcess.Start(startInfo);
    Task printing = PrintAsync(job.Stream);

    bool timedOut = !job.WaitForExit(TimeSpan.FromSeconds(seconds));

    // This also gives the daemons that a finished job has left a chance to clean up.
    ExitStatus status = await job.StopAsync(gracePeriod: TimeSpan.FromSeconds(10));
    await printing;

    Console.WriteLine(timedOut ? $"Timed out after {seconds} s: {status}" : $"Finished: {status}");
    if (job.Usage is { } usage)
    {
        string peak = usage.PeakMemoryBytes is { } bytes ? $"{bytes >> 20} MiB" : "no more than this runner's";
        Console.WriteLine($"CPU time: {(usage.UserTime + usage.SystemTime).TotalSeconds:F2} s. Peak memory: {peak}");
    }

    return timedOut ? 124 : status.Code ?? 128 + (int)status.Signal.GetValueOrDefault();
}
catch (PtyException e)
{
    Console.Error.WriteLine(e.Message);
    return 127;
}

// StreamReader keeps the colours. For lines without them, use job.ReadLinesAsync().
static async Task PrintAsync(Stream output)
{
    var clock = Stopwatch.StartNew();
    using var reader = new StreamReader(output);
    while (await reader.ReadLineAsync() is { } line)
    {
        Console.WriteLine($"[{clock.Elapsed.TotalSeconds, 6:F1}] {line}");
    }
}

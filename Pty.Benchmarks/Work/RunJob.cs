using System.Diagnostics;
using CliWrap;
using CliWrap.Buffered;

namespace Pty.Benchmarks;

/// <summary>Run /bin/true to its end, with its output captured.</summary>
public class RunJob
{
    private const int Batch = 20;
    private const string Program = "/bin/true";

    /// <summary>What a result adds to the peak of memory, and the size of the output beside it. Both are in bytes.</summary>
    internal static readonly Dictionary<string, Func<Task<double>>> Probes = new()
    {
        ["Memory.JobText"] = () =>
            PeakAddedAsync(async () =>
                Spawn.Require((await YesAsync("| head -c 49500000")).ExactText.Length == 49_500_000)
            ),
        ["Memory.JobTextOutput"] = () => Task.FromResult(50e6),
        ["Memory.JobLimit"] = () =>
            PeakAddedAsync(() =>
                ((Task)YesAsync("")).ContinueWith(
                    run => Spawn.Require(run.Exception?.InnerException is PtyRunException),
                    TaskScheduler.Default
                )
            ),
        ["Memory.JobLimitOutput"] = () => Task.FromResult<double>(256 << 20),
    };

    [Benchmark(OperationsPerInvoke = Batch)]
    public Task PtyCore() => Spawn.RepeatAsync(async () => (await PtyProcess.RunAsync(Program)).EnsureSuccess());

    [Benchmark(OperationsPerInvoke = Batch)]
    public Task ProcessCaptured() =>
        Spawn.RepeatAsync(async () =>
        {
            using Process child = Process.Start(
                new ProcessStartInfo(Program) { RedirectStandardOutput = true, RedirectStandardError = true }
            )!;
            await Task.WhenAll(child.StandardOutput.ReadToEndAsync(), child.StandardError.ReadToEndAsync());
            await child.WaitForExitAsync();
            Spawn.Require(child.ExitCode == 0);
        });

    [Benchmark(OperationsPerInvoke = Batch)]
    public Task CliWrap() => Spawn.RepeatAsync(() => Cli.Wrap(Program).ExecuteBufferedAsync());

    // Lines of 99 bytes, which are 100 on a pty.
    private static Task<PtyResult> YesAsync(string rest) =>
        PtyProcess.RunAsync("sh", "-c", $"yes {new string('x', 98)} {rest}");

    private static async Task<double> PeakAddedAsync(Func<Task> work)
    {
        await PtyProcess.RunAsync("echo");
        long before = Environment.WorkingSet;
        await work();
        using var host = Process.GetCurrentProcess();
        return host.PeakWorkingSet64 - before;
    }
}

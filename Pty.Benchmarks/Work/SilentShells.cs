using System.Diagnostics;

namespace Pty.Benchmarks;

/// <summary>What a shell costs while nothing happens, and with many variables.</summary>
internal static class SilentShells
{
    public static IEnumerable<KeyValuePair<string, Func<Task<double>>>> Probes =>
        new Dictionary<string, Func<Task<double>>>
        {
            ["SilentCpu.Beside100"] = () => CpuPerSecondAsync(100, StartCommandAsync),
            ["SilentCpu.Beside3000"] = () => CpuPerSecondAsync(RunPlan.IsDry ? 100 : 3000, StartCommandAsync),
            ["SilentCpu.WaitForInput"] = () => CpuPerSecondAsync(RunPlan.IsDry ? 100 : 3000, StartWaitAsync),
            ["SilentCpu.OneCore"] = () => Task.FromResult(TimeSpan.FromSeconds(1).TotalNanoseconds),
            ["Interrupt.With300"] = () => TimeAsync(300, InterruptAsync),
            ["Interrupt.With3000"] = () => TimeAsync(3000, InterruptAsync),
            ["Duplicate.With300"] = () => TimeAsync(300, DuplicateAsync),
            ["Duplicate.With3000"] = () => TimeAsync(3000, DuplicateAsync),
        };

    private static async Task<IAsyncDisposable> StartCommandAsync()
    {
        ShellSession shell = await ShellSession.StartAsync();
        _ = shell.RunAsync("sleep 9999");
        return shell;
    }

    private static Task<IAsyncDisposable> StartWaitAsync()
    {
        var terminal = HeadlessTerminal.Start("sleep", "9999");
        _ = terminal.WaitForInputAsync();
        return Task.FromResult<IAsyncDisposable>(terminal);
    }

    private static async Task<double> CpuPerSecondAsync(int otherProcesses, Func<Task<IAsyncDisposable>> startSilent)
    {
        await using var others = PtyProcess.Start(
            new PtyStartInfo("sh", "-c", $"for i in $(seq {otherProcesses}); do sleep 600 & done; echo started; wait")
            {
                ContainDescendants = true,
            }
        );
        await others.ReadLinesAsync().FirstAsync();
        IAsyncDisposable[] shells = await Task.WhenAll(Enumerable.Range(0, 64).Select(_ => startSilent()));
        int seconds = RunPlan.IsDry ? 1 : 6;
        await Task.Delay(TimeSpan.FromSeconds(seconds));

        TimeSpan start = Environment.CpuUsage.TotalTime;
        await Task.Delay(TimeSpan.FromSeconds(seconds));
        TimeSpan used = Environment.CpuUsage.TotalTime - start;

        await Task.WhenAll(shells.Select(shell => shell.DisposeAsync().AsTask()));
        return used.TotalNanoseconds / seconds;
    }

    private static async Task<double> TimeAsync(int variables, Func<ShellSession, Task> work)
    {
        const int Repeats = 5;
        await using ShellSession shell = await ShellSession.StartAsync();
        await shell.RunAsync($"for i in {{1..{variables}}}; do declare -g v$i=$i; done");
        await work(shell);
        long start = Stopwatch.GetTimestamp();
        for (int i = 0; i < Repeats; i++)
        {
            await work(shell);
        }

        return Stopwatch.GetElapsedTime(start).TotalNanoseconds / Repeats;
    }

    private static async Task InterruptAsync(ShellSession shell)
    {
        await shell.RunAsync("cat");
        await shell.InterruptAsync();
    }

    private static async Task DuplicateAsync(ShellSession shell) => await (await shell.DuplicateAsync()).DisposeAsync();
}

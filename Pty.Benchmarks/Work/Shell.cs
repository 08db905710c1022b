namespace Pty.Benchmarks;

/// <summary>Run the command true.</summary>
public class Shell
{
    private const int Batch = 20;

    private ShellSession? shell;
    private int commands;

    /// <summary>No shell gets past 1,000 commands. The new ones' starts are counted.</summary>
    [Benchmark(OperationsPerInvoke = Batch)]
    public async Task Young()
    {
        if (commands >= 1000)
        {
            await Cleanup();
        }

        await RunAsync(Batch);
    }

    [Benchmark(OperationsPerInvoke = Batch)]
    public Task After10000() => RunAsync(Math.Max(Batch, 10_000 - commands));

    [Benchmark(OperationsPerInvoke = Batch)]
    public Task NewBash() =>
        Spawn.RepeatAsync(() => PtyProcess.RunAsync(new PtyStartInfo("bash", "-c", "true")), Batch);

    [GlobalCleanup]
    public async Task Cleanup()
    {
        await (shell?.DisposeAsync() ?? ValueTask.CompletedTask);
        shell = null;
        commands = 0;
    }

    private async Task RunAsync(int count)
    {
        shell ??= await ShellSession.StartAsync();
        for (int i = 0; i < count; i++, commands++)
        {
            Spawn.Require((await shell.RunAsync("true")).ExitCode == 0);
        }
    }
}

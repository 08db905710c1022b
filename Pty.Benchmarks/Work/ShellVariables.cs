namespace Pty.Benchmarks;

/// <summary>Run echo in a shell that has many variables which are not exported.</summary>
public class ShellVariables
{
    private ShellSession? shell;

    [Benchmark]
    public Task With1000() => EchoAsync(1000);

    [Benchmark]
    public Task With10000() => EchoAsync(10_000);

    [GlobalCleanup]
    public async Task Cleanup() => await (shell?.DisposeAsync() ?? ValueTask.CompletedTask);

    private async Task EchoAsync(int variables)
    {
        if (shell is null)
        {
            shell = await ShellSession.StartAsync();
            await shell.RunAsync($"for i in {{1..{variables}}}; do declare v$i=$i; done");
        }

        Spawn.Require((await shell.RunAsync("echo hi")).ExactText == "hi\n");
    }
}

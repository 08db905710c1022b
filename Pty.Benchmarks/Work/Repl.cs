namespace Pty.Benchmarks;

/// <summary>Give Python a line, and wait for its answer and its next prompt.</summary>
public class Repl
{
    private ShellSession? shell;
    private ScriptPeer? python;

    [Benchmark]
    public async Task InShell()
    {
        if (shell is null)
        {
            shell = await ShellSession.StartAsync();
            await shell.RunAsync("PYTHON_BASIC_REPL=1 python3 -q");
        }

        Spawn.Require((await shell.ContinueAsync("6 * 7\n")).ExactText.EndsWith("42\n>>> ", StringComparison.Ordinal));
    }

    [Benchmark]
    public void Pexpect() => (python ??= ScriptPeer.Replwrap()).Do("0.05");

    [Benchmark]
    public void PexpectTuned() => (python ??= ScriptPeer.Replwrap()).Do("0");

    [GlobalCleanup]
    public async Task Cleanup()
    {
        python?.Dispose();
        await (shell?.DisposeAsync() ?? ValueTask.CompletedTask);
    }
}

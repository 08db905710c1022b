namespace Pty.Mcp;

/// <summary>
/// Provides one session's shell: starts or copies it, and replaces it once it has ended. A start goes on though the
/// call that wanted it has gone. Only closing ends it. Thread-safe.
/// </summary>
/// <param name="settings">The server's settings.</param>
/// <param name="original">The provider of the shell that this one starts as a copy of, if any.</param>
/// <param name="formatter">Receives the shell's output, and notices about its start.</param>
internal sealed class ShellProvider(Settings settings, ShellProvider? original, ResultFormatter formatter)
{
    private readonly Lock gate = new();
    private readonly CancellationTokenSource closing = new();
    private Task<ShellSession>? latest;

    /// <summary>Null while there is none, or one is starting.</summary>
    public ShellSession? Ready => latest is { IsCompletedSuccessfully: true } started ? started.Result : null;

    /// <summary>After a start that failed, this tries again, and no longer as a copy.</summary>
    public Task<ShellSession> GetAsync()
    {
        lock (gate)
        {
            if (latest is null or { IsCompleted: true, IsCompletedSuccessfully: false })
            {
                latest = AdoptAsync(
                    latest is null && original is not null ? CopyAsync : stop => ShellFactory.StartAsync(settings, stop)
                );
            }

            return latest;
        }
    }

    public Task<ShellSession> ReplaceAsync(ShellSession ended, string? exitCause)
    {
        lock (gate)
        {
            latest = AdoptAsync(stop => ShellFactory.ReplaceAsync(ended, exitCause, settings, stop));
            return latest;
        }
    }

    public async Task CloseAsync()
    {
        Task last;
        lock (gate)
        {
            closing.Cancel();
            last = latest ?? Task.CompletedTask;
        }

        await last.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await (Ready?.DisposeAsync() ?? ValueTask.CompletedTask);
    }

    private async Task<NewShell> CopyAsync(CancellationToken stop) =>
        await ShellFactory.CopyAsync(await original!.GetAsync().WaitAsync(stop), settings, stop);

    private async Task<ShellSession> AdoptAsync(Func<CancellationToken, Task<NewShell>> start)
    {
        try
        {
            NewShell started = await start(closing.Token);
            started.Shell.Log = formatter.Output;
            formatter.AddStart(started);
            return started.Shell;
        }
        catch (OperationCanceledException)
        {
            throw new ObjectDisposedException(nameof(Session));
        }
    }
}

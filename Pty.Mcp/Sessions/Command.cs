using System.Diagnostics.CodeAnalysis;

namespace Pty.Mcp;

/// <summary>
/// One of the agent's commands, from its start to its end. A shell takes one call at a time, so whoever comes last
/// takes over from the one before. Between the tools' calls a watch stands in, so that the state is always known.
/// </summary>
/// <param name="shell">Where it runs.</param>
/// <param name="text">Its bash text.</param>
/// <param name="onResult">Gets each of the shell's results, in order.</param>
[SuppressMessage(
    "Design",
    "CA1001",
    Justification = "A CancellationTokenSource with no timer holds nothing to release."
)]
internal sealed class Command(ShellSession shell, string text, Action<ShellResult> onResult)
{
    private static readonly ShellWait Endless = new() { Timeout = Timeout.InfiniteTimeSpan };
    private static readonly ShellWait AtPrompt = new() { Timeout = TimeSpan.FromSeconds(3) };

    // What an answer brings about usually follows at once, and belongs in the same result.
    private static readonly ShellWait AfterAnswer = new() { Timeout = TimeSpan.FromSeconds(1.5) };

    private readonly Lock gate = new();
    private readonly TaskCompletionSource ended = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private Turn? current;
    private ShellResult? latest;
    private Action? atEnd;

    private delegate Task<ShellResult> Call(CancellationToken cancellationToken);

    public string Text => text;

    public bool HasEnded => ended.Task.IsCompleted;

    public bool WasCancelled { get; private set; }

    /// <summary>Cancelling ends the command.</summary>
    public Task RunAsync(ShellWait wait, CancellationToken cancellationToken) =>
        EndingIfCancelledAsync(token => shell.RunAsync(text, wait, token), cancellationToken);

    /// <summary>Cancelling ends the command.</summary>
    public Task TypeAsync(Typing typing, ShellWait wait, CancellationToken cancellationToken) =>
        EndingIfCancelledAsync(
            async token => await shell.ContinueAsync(await TypeAsync(typing, token), wait, token),
            cancellationToken
        );

    /// <summary>Unless it has reasons of its own to return, a wait also ends once a person has answered.</summary>
    public Task WaitAsync(ShellWait wait, CancellationToken cancellationToken) =>
        TakeOverAsync(
            token => shell.ContinueAsync("", wait, token),
            endsAtAnswer: wait is { Until: null, Quiet: null },
            cancellationToken
        );

    /// <param name="atEnd">
    /// Runs after the last result and before anyone learns of the end, unless that has come already.
    /// </param>
    public async Task InterruptAsync(Action? atEnd = null)
    {
        lock (gate)
        {
            this.atEnd += atEnd;
        }

        await TakeOverAsync(
            _ => shell.InterruptAsync(CancellationToken.None),
            endsAtAnswer: false,
            CancellationToken.None
        );
        await ended.Task;
    }

    /// <summary>Keys from a viewer. They go beside whatever call is pending.</summary>
    public async Task TypeForPersonAsync(Typing typing, bool endsLine)
    {
        await TypeAsync(typing, CancellationToken.None);
        lock (gate)
        {
            if (endsLine && current is { EndsAtAnswer: true })
            {
                Forget(
                    TakeOverAsync(
                        token => shell.ContinueAsync("", AfterAnswer, token),
                        endsAtAnswer: true,
                        CancellationToken.None
                    )
                );
            }
        }
    }

    /// <summary>
    /// For a turn that nobody awaits. It can fail only with the shell, which the next call then finds.
    /// </summary>
    private static void Forget(Task turn) =>
        _ = turn.ContinueWith(static task => task.Exception, TaskScheduler.Default);

    private async ValueTask<string> TypeAsync(Typing typing, CancellationToken cancellationToken)
    {
        try
        {
            return await typing(shell, cancellationToken);
        }
        catch (InvalidOperationException e) when (e is not ObjectDisposedException)
        {
            // The command has ended before the last key, and its result says so.
            return "";
        }
    }

    private async Task EndingIfCancelledAsync(Call call, CancellationToken cancellationToken)
    {
        await TakeOverAsync(call, endsAtAnswer: false, cancellationToken);
        if (cancellationToken.IsCancellationRequested && !HasEnded)
        {
            WasCancelled = true;
            await InterruptAsync();
        }
    }

    /// <summary>
    /// Returns once this call has had its result, or is cancelled, or the one that took over from it returns.
    /// </summary>
    private async Task TakeOverAsync(Call call, bool endsAtAnswer, CancellationToken cancellationToken)
    {
        var mine = new Turn(endsAtAnswer);
        Turn? earlier;
        lock (gate)
        {
            earlier = current;
            current = mine;
            earlier?.Successor = mine;
        }

        earlier?.Stop.Cancel();
        await (earlier?.Over.Task ?? Task.CompletedTask);
        try
        {
            if (!await TryAsync(call, mine, cancellationToken) && mine.Successor is { } successor)
            {
                await successor
                    .Returned.Task.WaitAsync(cancellationToken)
                    .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            }
        }
        finally
        {
            mine.Returned.SetResult();
        }
    }

    /// <summary>False if it was stopped, which loses no output.</summary>
    private async Task<bool> TryAsync(Call call, Turn mine, CancellationToken cancellationToken)
    {
        try
        {
            if (!HasEnded)
            {
                Task<ShellResult> calling = call(mine.Stop.Token);
                using CancellationTokenRegistration cancel = cancellationToken.Register(mine.Stop.Cancel);
                Absorb(await calling);
            }

            return true;
        }
        catch (OperationCanceledException)
        {
            return false;
        }
        catch (InvalidOperationException)
        {
            // The shell is closed, or had gone before the command began.
            ended.TrySetResult();
            throw;
        }
        finally
        {
            mine.Over.SetResult();
            WatchAfter(mine);
        }
    }

    private void Absorb(ShellResult result)
    {
        lock (gate)
        {
            latest = result;
            onResult(result);
            if (result.ExitCode is not null)
            {
                atEnd?.Invoke();
                ended.SetResult();
            }
        }
    }

    /// <summary>
    /// A shell tells of a new question and of the end, but not that a command has given its question up.
    /// </summary>
    private void WatchAfter(Turn last)
    {
        lock (gate)
        {
            if (current == last && !HasEnded)
            {
                bool isAtPrompt = latest?.State == ShellState.WaitingForInput && !shell.Screen.IsAlternateScreen;
                ShellWait wait = isAtPrompt ? AtPrompt : Endless;
                Forget(
                    TakeOverAsync(
                        token => shell.ContinueAsync("", wait, token),
                        endsAtAnswer: true,
                        CancellationToken.None
                    )
                );
            }
        }
    }

    private sealed record Turn(bool EndsAtAnswer)
    {
        public CancellationTokenSource Stop { get; } = new();

        /// <summary>The shell is free for the next.</summary>
        public TaskCompletionSource Over { get; } = new(TaskCreationOptions.RunContinuationsAsynchronously);

        public TaskCompletionSource Returned { get; } = new(TaskCreationOptions.RunContinuationsAsynchronously);

        public Turn? Successor { get; set; }
    }
}

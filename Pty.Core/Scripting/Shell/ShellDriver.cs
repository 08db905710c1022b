using System.Diagnostics.CodeAnalysis;
using Pty.Core.Processes;
using Pty.Core.Screens;

namespace Pty.Core.Scripting;

/// <summary>
/// The course of a session: which command is unfinished, which call is pending, and what each call returns.
/// </summary>
[SuppressMessage(
    "Design",
    "CA1001",
    Justification = "CloseAsync releases the shell, and the token's source has no timer."
)]
internal sealed class ShellDriver
{
    // How long a call waits for the log once its own time is up, and how long closing does.
    private static readonly TimeSpan LogGrace = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan LastLogGrace = TimeSpan.FromSeconds(5);

    // A wrapper may live on after the shell has refused to.
    private static readonly ShellWait UntilRefused = new()
    {
        IsFound = static (text, _) =>
            text.IndexOf(BashScript.Refusal) is >= 0 and int start && text[start..].Contains('\n'),
    };

    private readonly CancellationTokenSource disposal = new();
    private readonly Lock gate = new();
    private readonly Bash bash;
    private ShellCommand? unfinished;
    private TaskCompletionSource<ShellResult?>? pending;
    private BashReport last = BashReport.None;
    private WindowSize size;

    // The call that saw the command end has failed for the log, so the caller need not collect its result.
    private bool mayDropResult;

    public ShellDriver(Bash bash, PtyOptions terminal, string? startupFile)
    {
        this.bash = bash;
        size = terminal.Size;
        ShellOutput? output = null;
        Screen = new LiveScreen(bash.Process, screenGate => output = new ShellOutput(screenGate, terminal.AddsReturns));
        Output = output!;
        unfinished = new ShellCommand(bash, Screen, () =>
            Channel.RunAsync(BashScript.Prelude(Channel.Token, startupFile))
        );
    }

    public LiveScreen Screen { get; }

    public ShellOutput Output { get; }

    public TimeSpan Timeout { get; set; } = Deadline.Usual;

    public WindowSize Size
    {
        get => size;
        set
        {
            lock (gate)
            {
                ThrowIfClosed();
                size = value;
                Screen.Size = value;
            }
        }
    }

    private BashChannel Channel => bash.Channel;

    public void ThrowIfClosed() =>
        ObjectDisposedException.ThrowIf(disposal.IsCancellationRequested, typeof(ShellSession));

    /// <summary>Waits for the shell's first report, or for its refusal.</summary>
    public async Task<ShellResult> StartAsync(bool mayBeWrapped, CancellationToken cancellationToken)
    {
        Task<ShellResult> starting = ContinueAsync([], mayBeWrapped ? UntilRefused : ShellWait.None, cancellationToken);
        if (mayBeWrapped)
        {
            await Task.WhenAny(starting, bash.KeepAwakeAsync(starting)).ConfigureAwait(false);
        }

        return await starting.ConfigureAwait(false);
    }

    /// <param name="command">With one character for each byte.</param>
    /// <param name="wait">When to return early.</param>
    /// <param name="cancellationToken">Ends the wait.</param>
    public Task<ShellResult> RunAsync(string command, ShellWait wait, CancellationToken cancellationToken) =>
        CallAsync(() => Begin(() => SendAsync(command)), wait, cancellationToken);

    public Task<ShellResult> LoadStartupFilesAsync(CancellationToken cancellationToken) =>
        CallAsync(() => Begin(ReadStartupFilesAsync), ShellWait.None, cancellationToken);

    public Task<ShellResult> ContinueAsync(byte[] input, ShellWait wait, CancellationToken cancellationToken)
    {
        return CallAsync(Type, wait, cancellationToken);

        ShellCommand Type()
        {
            ShellCommand command = Unfinished("continue");
            command.Type(input);
            return command;
        }
    }

    public Task<ShellResult> ReadJobsAsync(ShellWait wait, CancellationToken cancellationToken)
    {
        return AloneAsync(NoCommand, _ => WaitForJobsAsync(wait, cancellationToken), cancellationToken);

        ShellCommand? NoCommand()
        {
            ThrowIfUnfinished();
            return null;
        }
    }

    /// <summary>Keys that are left when the command ends, or is interrupted, are dropped with no error.</summary>
    public async Task SendKeysAsync(
        IReadOnlyList<Gesture> gestures,
        ReadOnlyMemory<byte> bulk,
        CancellationToken cancellationToken
    )
    {
        ShellCommand command;
        lock (gate)
        {
            ThrowIfUnusable(cancellationToken);
            command = Unfinished("type at");
            command.IsTypedAtAside = pending is not null;
        }

        using var deadline = new Deadline(Timeout, cancellationToken, disposal.Token);
        Task sending = command.TrySend(gestures, bulk, deadline.Token)
            ?? throw new InvalidOperationException(
                "There is no command to type at: the last one has ended. Get its result with ContinueAsync."
            );
        try
        {
            await sending.ConfigureAwait(false);
        }
        catch (OperationCanceledException)
        {
            cancellationToken.ThrowIfCancellationRequested();
            ThrowIfClosed();
            if (deadline.Token.IsCancellationRequested)
            {
                throw new ExpectException(
                    $"Timed out after {deadline} waiting for the command to take its input.",
                    timedOut: true
                );
            }
        }
    }

    public async Task<ShellResult> InterruptAsync(CancellationToken cancellationToken)
    {
        Interruption? interruption;
        Task<ShellResult?>? other;
        lock (gate)
        {
            ThrowIfUnusable(cancellationToken);
            ShellCommand command = Unfinished("interrupt");

            // One that has finished by itself keeps its jobs, as any other does.
            if (!command.Over.IsCompleted && command.Interruption is not { Done.IsCompleted: false })
            {
                command.Interruption = new Interruption(bash, Screen, command, cancellationToken);
            }

            interruption = command.Interruption is { Done.IsCompleted: false } running ? running : null;
            other = pending?.Task;
        }

        await (interruption?.Done ?? Task.CompletedTask).WaitAsync(cancellationToken).ConfigureAwait(false);
        if (other is not null && await other.ConfigureAwait(false) is { ExitCode: not null } shared)
        {
            return shared;
        }

        return await CallAsync(() => Unfinished("interrupt"), ShellWait.None, cancellationToken).ConfigureAwait(false);
    }

    /// <summary>
    /// The directory, and a script for the rest: all of it between commands, and otherwise the exported variables.
    /// </summary>
    public async Task<(string Directory, string Script)> DescribeAsync(CancellationToken cancellationToken)
    {
        Task<string?> asking;
        BashReport report;
        lock (gate)
        {
            ThrowIfClosed();
            Task<BashReport?>? over = unfinished?.Over;
            report = over is { IsCompletedSuccessfully: true } ? over.Result ?? last : last;
            asking = over is { IsCompleted: false } ? Task.FromResult<string?>(null) : Channel.AskForStateAsync();
        }

        string? state = await asking.WaitAsync(cancellationToken).ConfigureAwait(false);
        state ??= await Channel.LastExportsAsync().WaitAsync(cancellationToken).ConfigureAwait(false);
        return (report.RawDirectory, state);
    }

    public async Task CloseAsync()
    {
        await disposal.CancelAsync().ConfigureAwait(false);
        Task recordings = Task.CompletedTask;
        try
        {
            await bash.KillAsync().ConfigureAwait(false);
            Screen.CatchUp();
            recordings = Screen.FinishRecordingsAsync();
        }
        finally
        {
            bash.Dispose();
        }

        Output.Take(hasEnded: true);
        await Output.FlushLogAsync().WaitAsync(LastLogGrace).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await recordings.ConfigureAwait(false);
    }

    private Task<BashReport?> SendAsync(string command) =>
        Channel.RunAsync(BashScript.Run(command, Channel.Token, last));

    private async Task<BashReport?> ReadStartupFilesAsync()
    {
        byte[] read = BashScript.Run(BashScript.ReadStartupFiles(Channel.Token), Channel.Token, last, withSocket: true);
        BashReport? report = await Channel.RunAsync(read).ConfigureAwait(false);
        if (report is null || report.WasStopped)
        {
            return report;
        }

        byte[] take = BashScript.Run(BashScript.TakeStartupState(Channel.State), Channel.Token, report);
        return await Channel.RunAsync(take).ConfigureAwait(false);
    }

    private ShellCommand Begin(Func<Task<BashReport?>> run)
    {
        ThrowIfUnfinished();

        // What a background job has printed by now stays apart from the command's text.
        mayDropResult = false;
        Screen.TryCatchUp();
        bash.RestoreTerminal(size);
        Screen.Renew();
        return new ShellCommand(bash, Screen, run);
    }

    private void ThrowIfUnfinished()
    {
        if (mayDropResult && unfinished is { Over.IsCompletedSuccessfully: true })
        {
            Collect(unfinished);
            unfinished = null;
            ThrowIfUnusable(CancellationToken.None);
        }

        if (unfinished is not null)
        {
            throw new InvalidOperationException(
                unfinished.Over.IsCompleted
                    ? "The last command has ended, but its result is still to be collected. "
                        + "Get it with ContinueAsync first."
                    : "The last command has not finished. Wait for it with ContinueAsync, "
                        + "or end it with InterruptAsync."
            );
        }
    }

    private ShellCommand Unfinished(string verb) =>
        unfinished
        ?? throw new InvalidOperationException(
            $"There is no command to {verb}: the last one has finished. Start one with RunAsync."
        );

    private void ThrowIfUnusable(CancellationToken cancellationToken)
    {
        ThrowIfClosed();
        cancellationToken.ThrowIfCancellationRequested();
        if (unfinished is null && bash.Process.Child.Exit is { IsCompleted: true } exit)
        {
            throw new InvalidOperationException(
                $"The shell has exited ({exit.Result}). Start a new session, or go on where it was with DuplicateAsync."
            );
        }
    }

    private Task<ShellResult> CallAsync(
        Func<ShellCommand> choose,
        ShellWait wait,
        CancellationToken cancellationToken
    ) => AloneAsync(choose, command => WaitAsync(command!, wait, cancellationToken), cancellationToken);

    /// <param name="choose">Gives the command that the call is about, if any. It runs under the lock.</param>
    /// <param name="wait">The rest of the call.</param>
    /// <param name="cancellationToken">The call's.</param>
    private async Task<ShellResult> AloneAsync(
        Func<ShellCommand?> choose,
        Func<ShellCommand?, Task<ShellResult>> wait,
        CancellationToken cancellationToken
    )
    {
        var call = new TaskCompletionSource<ShellResult?>(TaskCreationOptions.RunContinuationsAsynchronously);
        ShellCommand? command;
        lock (gate)
        {
            ThrowIfUnusable(cancellationToken);
            if (pending is not null)
            {
                throw new InvalidOperationException(
                    "Another call is pending on this shell. Await it first; "
                        + "only TypeAsync, PressAsync and InterruptAsync can run beside it."
                );
            }

            Output.ThrowIfLogFailed();
            command = choose();
            unfinished = command;
            pending = call;
        }

        ShellResult? result = null;
        try
        {
            result = await wait(command).ConfigureAwait(false);
            return result;
        }
        finally
        {
            lock (gate)
            {
                pending = null;
                unfinished = result?.ExitCode is null ? command : null;
            }

            call.SetResult(result);
        }
    }

    private async Task<ShellResult> WaitForJobsAsync(ShellWait wait, CancellationToken cancellationToken)
    {
        TimeSpan timeout = wait.Timeout ?? Timeout;
        if (timeout != TimeSpan.Zero)
        {
            using var deadline = new Deadline(timeout, cancellationToken, disposal.Token);
            await new CommandWait(Screen.Ended, questions: null, Screen, Output, wait)
                .RunAsync(deadline.Token)
                .ConfigureAwait(false);
        }

        ThrowIfUnusable(cancellationToken);
        Output.ThrowIfLogFailed();
        Screen.TryCatchUp();
        var result = new ShellResult(ShellState.Finished, last.Status, Output.Take(hasEnded: true), last.Directory);
        await LetLogCatchUpAsync().ConfigureAwait(false);
        return result;
    }

    private async Task LetLogCatchUpAsync() =>
        await Output
            .FlushLogAsync()
            .WaitAsync(LogGrace, disposal.Token)
            .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);

    private async Task<ShellResult> WaitAsync(ShellCommand command, ShellWait wait, CancellationToken cancellationToken)
    {
        using var deadline = new Deadline(wait.Timeout ?? Timeout, cancellationToken, disposal.Token);
        Question? question = await new CommandWait(command.Over, new QuestionWatch(command, bash), Screen, Output, wait)
            .RunAsync(deadline.Token)
            .ConfigureAwait(false);
        bool isOver = command.Over.IsCompleted;
        if (isOver)
        {
            // The next command must not begin while the last one's processes are being ended.
            await (command.Interruption?.Done ?? Task.CompletedTask).ConfigureAwait(
                ConfigureAwaitOptions.SuppressThrowing
            );
            // Nor has it finished while the log is behind.
            Task flush = Output.FlushLogAsync();
            await flush.WaitAsync(deadline.Token).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            await flush.WaitAsync(LogGrace, cancellationToken).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            isOver = flush.IsCompleted;
        }

        ThrowIfClosed();
        cancellationToken.ThrowIfCancellationRequested();
        mayDropResult = isOver && Output.LogFailure is { IsCompleted: true };
        Output.ThrowIfLogFailed();

        ShellResult result = isOver ? Collect(command) : CollectUnfinished(command, question);
        await LetLogCatchUpAsync().ConfigureAwait(false);
        return result;
    }

    private ShellResult Collect(ShellCommand command)
    {
        if (command.Over.GetAwaiter().GetResult() is not { } report)
        {
            ExitStatus status = Screen.Ended.Result;
            TextViews text = Output.Take(hasEnded: true, command.Interruption?.WhyTheShellEnded);
            int code = status.Code ?? 128 + (int)status.Signal.GetValueOrDefault();
            return new ShellResult(ShellState.Exited, code, text, Channel.Farewell?.Directory ?? last.Directory)
            {
                ExitCause = Farewell.CauseOf(status, Channel.Farewell),
            };
        }

        if (last == BashReport.None)
        {
            bash.FindShell(report.Pid);
        }

        // A stop has replaced the user's DEBUG trap with its own.
        last = report.WasStopped ? report with { TracingTraps = last.TracingTraps } : report;
        return new ShellResult(ShellState.Finished, report.Status, Output.Take(hasEnded: true), last.Directory);
    }

    private ShellResult CollectUnfinished(ShellCommand command, Question? question)
    {
        // The shell's own name for its directory keeps symbolic links, but it tells that only between commands.
        string directory = bash.DirectoryIfNot(last.Directory) ?? last.Directory;
        ShellState state = question is null ? ShellState.Running : ShellState.WaitingForInput;
        command.Reported = question;
        return new ShellResult(state, exitCode: null, Output.Take(hasEnded: false), directory)
        {
            AsksForSecret = question is { IsForSecret: true },
        };
    }
}

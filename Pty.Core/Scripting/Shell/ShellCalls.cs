using Pty.Core.Input;
using Pty.Core.Processes;
using Pty.Core.Screens;

namespace Pty.Core.Scripting;

/// <summary>
/// A session's calls. Each gets its command from the <see cref="ShellStateMachine"/>, waits for a change there, and
/// collects a result. It keeps no state of the command itself. Thread-safe.
/// </summary>
internal sealed class ShellCalls
{
    // How long a call waits for the log once its own time is up, and how long closing does.
    private static readonly TimeSpan LogGrace = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan LastLogGrace = TimeSpan.FromSeconds(5);
    private static readonly TimeSpan ExitTrapTimeout = TimeSpan.FromSeconds(1);

    // A wrapper may live on after the shell has refused to.
    private static readonly ShellWait UntilRefused = new()
    {
        IsFound = static (text, _) =>
            text.IndexOf(BashScript.FatalErrorPrefix) is >= 0 and int start && text[start..].Contains('\n'),
    };

    private readonly CancellationTokenSource disposal = new();
    private readonly Lock gate = new();
    private readonly ShellStateMachine machine;
    private WindowSize size;
    private bool hasStartupFiles;

    public ShellCalls(Bash bash, PtyOptions terminal, string? startupFile)
    {
        Bash = bash;
        size = terminal.Size;
        Output = new ShellOutput(terminal.InitialAttributes.MapsNewlineToCrLf);
        Screen = new LiveScreen(bash.Process, nameof(ShellSession), Output);
        machine = new ShellStateMachine(bash, Screen, Output, disposal.Token);
        machine.Begin(onSending => Channel.RunAsync(BashScript.Prelude(Channel.Token, startupFile), onSending));
    }

    public Bash Bash { get; }

    public LiveScreen Screen { get; }

    public ShellOutput Output { get; }

    public ShellStatus Status => machine.Status;

    public TimeSpan Timeout { get; set; } = Deadline.DefaultTimeout;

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

    private BashChannel Channel => Bash.Channel;

    public void ThrowIfClosed() =>
        ObjectDisposedException.ThrowIf(disposal.IsCancellationRequested, typeof(ShellSession));

    /// <summary>Waits for the shell's first report, or for its refusal.</summary>
    public async Task<ShellResult> StartAsync(bool mayBeWrapped, CancellationToken cancellationToken)
    {
        Task<ShellResult> starting = ContinueAsync([], mayBeWrapped ? UntilRefused : ShellWait.None, cancellationToken);
        if (mayBeWrapped)
        {
            await Task.WhenAny(starting, Bash.ContinueIfStoppedAsync(starting)).ConfigureAwait(false);
        }

        return await starting.ConfigureAwait(false);
    }

    /// <param name="command">With one character for each byte.</param>
    /// <param name="wait">When to return early.</param>
    /// <param name="cancellationToken">Cancels the wait.</param>
    public Task<ShellResult> RunAsync(string command, ShellWait wait, CancellationToken cancellationToken) =>
        CallAsync(
            () =>
                Begin(onSending => Channel.RunAsync(BashScript.Run(command, Channel.Token, machine.Report), onSending)),
            wait,
            cancellationToken
        );

    public Task<ShellResult> LoadStartupFilesAsync(CancellationToken cancellationToken) =>
        CallAsync(() => Begin(ReadStartupFilesAsync), ShellWait.None, cancellationToken);

    public Task<ShellResult> ContinueAsync(byte[] input, ShellWait wait, CancellationToken cancellationToken)
    {
        return CallAsync(Type, wait, cancellationToken);

        ShellCommand? Type()
        {
            ShellCommand? command = machine.CommandToContinue();
            if (command is not null && input.Length > 0)
            {
                machine.CommandToTypeAt().Type(input);
                machine.NoteInput(command);
            }

            return command;
        }
    }

    public Task<ShellResult> ReadJobsAsync(ShellWait wait, CancellationToken cancellationToken)
    {
        return CallAsync(NoCommand, wait, cancellationToken, waitsForJobs: true);

        ShellCommand? NoCommand()
        {
            machine.ThrowIfUncollected();
            return null;
        }
    }

    /// <summary>Keys that are left when the command ends, or is interrupted, are dropped with no error.</summary>
    public async Task SendKeysAsync(
        IReadOnlyList<InputEvent> events,
        ReadOnlyMemory<byte> bulk,
        CancellationToken cancellationToken
    )
    {
        ShellCommand command;
        lock (gate)
        {
            ThrowIfUnusable(cancellationToken);
            command = machine.CommandToTypeAt();
        }

        InputWriter terminalInput = Bash.Terminal.InputWriter;
        long typedBefore = terminalInput.LastTyped;
        using var deadline = new Deadline(Timeout, cancellationToken, disposal.Token);
        Task sending = command.TrySend(events, bulk, deadline.Token)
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
        finally
        {
            if (terminalInput.LastTyped != typedBefore || command.IsTyping)
            {
                machine.NoteInput(command);
            }
        }
    }

    public async Task<ShellResult> InterruptAsync(CancellationToken cancellationToken)
    {
        ShellCommand command;
        lock (gate)
        {
            ThrowIfUnusable(cancellationToken);
            command = machine.CommandToInterrupt();
        }

        // An interruption that another caller began, and then cancelled, is begun again.
        while (NextInterruptStep(command, cancellationToken) is { } step)
        {
            await WaitAsync(step, cancellationToken).ConfigureAwait(false);
            if (step.IsFaulted)
            {
                await step.ConfigureAwait(false);
            }
        }

        using var deadline = new Deadline(Timeout, cancellationToken, disposal.Token);
        return await CollectAsync(command, deadline.Token, cancellationToken).ConfigureAwait(false);
    }

    public async Task<ShellStatus> WaitForStatusChangeAsync(ShellStatus seen, CancellationToken cancellationToken)
    {
        Task change = machine.NextChange;
        bool hasChanged = !ReferenceEquals(Status, seen) || seen.State == ShellState.Exited;
        await WaitAsync(hasChanged ? Task.CompletedTask : change, cancellationToken).ConfigureAwait(false);
        return Status;
    }

    /// <summary>Waits for a task, and throws on cancellation or disposal.</summary>
    public async Task WaitAsync(Task task, CancellationToken cancellationToken)
    {
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(cancellationToken, disposal.Token);
        await task.WaitAsync(stop.Token).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        ThrowIfClosed();
        cancellationToken.ThrowIfCancellationRequested();
    }

    /// <summary>
    /// The working directory, and a script for the rest: all of it between commands, and otherwise the environment.
    /// </summary>
    public async Task<(string Directory, string Script)> DescribeAsync(CancellationToken cancellationToken)
    {
        Task<string?> asking;
        string directory;
        lock (gate)
        {
            ThrowIfClosed();
            asking = machine.HasEnded ? Channel.AskForStateAsync() : Task.FromResult<string?>(null);
            directory = machine.Report.RawDirectory;
        }

        try
        {
            string? state = await asking.WaitAsync(BashChannel.ReplyTimeout, cancellationToken).ConfigureAwait(false);
            state ??= await Channel
                .LastExportsAsync()
                .WaitAsync(BashChannel.ReplyTimeout, cancellationToken)
                .ConfigureAwait(false);
            return (directory, state);
        }
        catch (TimeoutException)
        {
            throw new PtyException(
                "Cannot duplicate the session: the shell does not answer. It may have been stopped.",
                errno: 0
            );
        }
    }

    public async Task CloseAsync()
    {
        Task cleaning;
        lock (gate)
        {
            cleaning = hasStartupFiles && machine.HasEnded ? Channel.CleanUpAsync() : Task.CompletedTask;
            _ = disposal.CancelAsync();
        }

        await cleaning.WaitAsync(ExitTrapTimeout).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        Task recordings = Task.CompletedTask;
        try
        {
            await Bash.StopAsync().ConfigureAwait(false);
            Screen.CatchUp();
            recordings = Screen.FinishRecordingsAsync();
        }
        finally
        {
            Bash.Dispose();
        }

        Output.Take(hasEnded: true);
        await Output.FlushLogAsync().WaitAsync(LastLogGrace).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await recordings.ConfigureAwait(false);
    }

    private async Task<BashReport?> ReadStartupFilesAsync(Action onSending)
    {
        hasStartupFiles = true;
        byte[] read = BashScript.Run(
            BashScript.ReadStartupFiles(Channel.Token),
            Channel.Token,
            machine.Report,
            withSocket: true
        );
        BashReport? report = await Channel.RunAsync(read, onSending).ConfigureAwait(false);
        if (report is null || report.WasAborted)
        {
            return report;
        }

        byte[] take = BashScript.Run(BashScript.TakeStartupState(Channel.State), Channel.Token, report);
        return await Channel.RunAsync(take).ConfigureAwait(false);
    }

    /// <summary>What an interrupt waits for next: the command's end, and then a call that was pending on it.</summary>
    private Task? NextInterruptStep(ShellCommand command, CancellationToken cancellationToken)
    {
        lock (gate)
        {
            if (command.Result is not null)
            {
                return null;
            }

            Task change = machine.NextChange;
            if (machine.HasEnded)
            {
                return machine.PendingCall;
            }

            return machine.Interrupt(cancellationToken) is { IsCompleted: false } interruption ? interruption : change;
        }
    }

    private ShellCommand Begin(Func<Action, Task<BashReport?>> run)
    {
        machine.ThrowIfUncollected();

        // What a background job has printed by now stays apart from the command's text.
        Screen.TryCatchUp();
        Bash.RestoreTerminal(size);
        Screen.Reset();
        return machine.Begin(run);
    }

    private void ThrowIfUnusable(CancellationToken cancellationToken)
    {
        ThrowIfClosed();
        cancellationToken.ThrowIfCancellationRequested();
        machine.ThrowIfExited();
    }

    /// <param name="choose">Gives the command that the call is about, or null for none. It runs under the lock.</param>
    /// <param name="wait">When to return early.</param>
    /// <param name="cancellationToken">Cancels the wait.</param>
    /// <param name="waitsForJobs">Whether a call that has no command waits for the output of background jobs.</param>
    private async Task<ShellResult> CallAsync(
        Func<ShellCommand?> choose,
        ShellWait wait,
        CancellationToken cancellationToken,
        bool waitsForJobs = false
    )
    {
        ShellCommand? command;
        lock (gate)
        {
            ThrowIfUnusable(cancellationToken);
            if (machine.PendingCall is not null)
            {
                throw new InvalidOperationException(
                    "Another call is pending on this shell. Await it first; only input and InterruptAsync can run beside it."
                );
            }

            Output.ThrowIfLogFailed();
            command = choose();
            machine.BeginCall();
        }

        try
        {
            TimeSpan timeout = wait.Timeout ?? Timeout;
            using var deadline = new Deadline(timeout, cancellationToken, disposal.Token);
            if (command is not null)
            {
                await WaitForCommandAsync(command, wait, deadline.Token).ConfigureAwait(false);
            }
            else if (waitsForJobs)
            {
                using var conditions = new CommandWait(Screen, Output, wait, echo: null);
                while (
                    timeout != TimeSpan.Zero
                    && !Screen.Ended.IsCompleted
                    && !await conditions.WaitAsync([Screen.Ended], deadline.Token).ConfigureAwait(false)
                ) { }

                ThrowIfUnusable(cancellationToken);
            }

            return await CollectAsync(command, deadline.Token, cancellationToken).ConfigureAwait(false);
        }
        finally
        {
            lock (gate)
            {
                machine.EndCall(command);
            }
        }
    }

    /// <summary>Waits until the command ends, shows a new prompt, or meets a condition.</summary>
    private async Task WaitForCommandAsync(ShellCommand command, ShellWait wait, CancellationToken deadline)
    {
        var echo = new EchoFilter(Bash.Terminal.InputWriter.Typed, machine.TypedAtResult);
        using var conditions = new CommandWait(Screen, Output, wait, echo);
        if (machine.HasNewPrompt)
        {
            // It may have been found a while ago.
            machine.Sample(command);
        }

        for (Task change = machine.NextChange; !machine.HasEnded && !machine.HasNewPrompt; change = machine.NextChange)
        {
            bool isMet = await conditions.WaitAsync([change, command.TypingFailure], deadline).ConfigureAwait(false);
            ThrowIfClosed();
            command.ThrowIfTypingFailed();
            if (isMet)
            {
                machine.Sample(command);
                return;
            }
        }
    }

    private async Task<ShellResult> CollectAsync(
        ShellCommand? command,
        CancellationToken deadline,
        CancellationToken cancellationToken
    )
    {
        bool isFinal = command is not null && machine.HasEnded;
        if (isFinal)
        {
            // A command has not finished while the log is behind.
            Task flush = Output.FlushLogAsync();
            await flush.WaitAsync(deadline).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            await flush.WaitAsync(LogGrace, cancellationToken).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            isFinal = flush.IsCompleted;
        }

        ShellResult result;
        lock (gate)
        {
            ThrowIfClosed();
            cancellationToken.ThrowIfCancellationRequested();
            if (isFinal && Output.LogFailure is { IsCompleted: true })
            {
                machine.MakeDiscardable(command!);
            }

            Output.ThrowIfLogFailed();
            result = command is null ? machine.CollectJobs() : machine.Collect(command, isFinal);
        }

        await Output
            .FlushLogAsync()
            .WaitAsync(LogGrace, disposal.Token)
            .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        return result;
    }
}

namespace Pty.Mcp;

/// <summary>What the tools do with one named shell. Thread-safe.</summary>
internal sealed class Session
{
    private static readonly ShellWait AtOnce = new() { Timeout = TimeSpan.Zero };

    private readonly Lock gate = new();
    private readonly TaskQueue queue = new();
    private readonly ShellProvider provider;
    private readonly ResultFormatter formatter;

    // What a viewer sees, if there can be one.
    private readonly CommandScreenHistory? screens;

    // Set when a command begins, and on closing. The shell itself reports the other changes of status.
    private readonly AsyncSignal changed = new();
    private Command? command;

    // The next call waits for this, so that an interrupt's text is made before another command begins.
    private Task interrupting = Task.CompletedTask;

    // Set while a run waits for its shell. An interrupt completes it.
    private TaskCompletionSource? beforeBeginning;

    public Session(string name, Settings settings, Session? original)
    {
        Name = name;
        formatter = new ResultFormatter(ResultMessages.Secret(name, settings.AllowsAttaching), settings.MaxResult);
        provider = new ShellProvider(settings, original?.provider, formatter);
        screens = settings.AllowsAttaching ? new CommandScreenHistory() : null;
    }

    public string Name { get; }

    public OutputLog Output => formatter.Output;

    public bool IsClosed { get; private set; }

    public ScreenSnapshot Screen =>
        provider.Ready?.Screen
        ?? throw new UserErrorException("The session has no shell yet, and so no screen. Use run first.");

    public SessionStatus Status
    {
        get
        {
            lock (gate)
            {
                ShellSession? shell = command is null ? null : provider.Ready;
                ShellStatus? status = shell?.Status;
                string? unfinished = status is { ExitCode: null } ? Excerpt.Head(command!.Text, 500).ToString() : null;
                return new SessionStatus(
                    Name,
                    status?.State,
                    status?.WorkingDirectory,
                    unfinished,
                    status is { AsksForSecret: true }
                )
                {
                    ExitCode = status?.ExitCode,
                    StoppedJobs = ResultMessages.StoppedJobs(shell?.FindStoppedJobs()),
                };
            }
        }
    }

    /// <summary>The latest command, unless the agent has been told of its end.</summary>
    private Command? Unreported => command is { FinalText: null } latest ? latest : null;

    public Task<string> RunAsync(string text, CallWait wait, ToolCall call) => EnqueueAsync(call, async () =>
        {
            if (Unreported is { IsRunning: true } other)
            {
                throw new UserErrorException(ResultMessages.StillUnfinished(other.Text, provider.Ready!.Status.State));
            }

            if (await BeginAsync(text, wait, call.Cancel) is not { } running)
            {
                return ResultMessages.NeverBegun;
            }

            await running;
            return Format(command!, wait, call.Cancel);
        });

    public Task<string> TypeAsync(InputAction input, CallWait wait, ToolCall call, string? text = null) =>
        EnqueueAsync(call, async () =>
        {
            Command latest = Unreported ?? throw new UserErrorException(ResultMessages.NoCommand("type at"));
            latest.LastInput = text ?? latest.LastInput;
            bool isRunning = latest.IsRunning;
            await (isRunning ? latest.TypeAsync(input, wait, call.Cancel) : latest.CollectAsync());
            return Format(latest, wait, call.Cancel, isRunning ? null : ResultMessages.InputNotSent);
        });

    /// <param name="wait">For an unfinished command.</param>
    /// <param name="forJobs">For when there is none.</param>
    /// <param name="call">The call.</param>
    public Task<string> WaitAsync(CallWait wait, CallWait forJobs, ToolCall call) => EnqueueAsync(call, async () =>
        {
            if (Unreported is { } latest)
            {
                await latest.WaitAsync(wait.Begin(), call.Cancel);
                return Format(latest, wait, call.Cancel);
            }

            await ReadJobsAsync(forJobs.Begin(), call.Cancel);
            call.Cancel.ThrowIfCancellationRequested();
            return formatter.Format();
        });

    public Task<string> ResizeAsync(WindowSize size, ToolCall call) => EnqueueAsync(call, async () =>
        {
            (await provider.GetAsync().WaitAsync(call.Cancel)).Size = size;
            return $"[The terminal has {size.Columns} columns and {size.Rows} rows. "
                + "Use wait or screen to see what a program makes of that.]";
        });

    public Task<string> InterruptAsync()
    {
        lock (gate)
        {
            if (beforeBeginning?.TrySetResult() == true)
            {
                return Task.FromResult(ResultMessages.NeverBegun);
            }

            Task<string> text = InterruptAndFormatAsync(
                Unreported ?? throw new UserErrorException(ResultMessages.NoCommand("interrupt"))
            );
            interrupting = text;
            return text;
        }

        async Task<string> InterruptAndFormatAsync(Command latest)
        {
            await latest.InterruptAsync();
            return Format(latest, wait: null, CancellationToken.None);
        }
    }

    /// <summary>
    /// The screens from a command's number on, and a task for their next change. The status is that of the same command, so
    /// a key that answers it is not taken for an earlier one's.
    /// </summary>
    public (Update Update, Task Change) View(long number, CancellationToken cancellationToken)
    {
        lock (gate)
        {
            Task begun = changed.Next;
            (CommandScreen[] scenes, Task? change) = screens!.From(number, cancellationToken);
            return (new Update(Status, scenes), IsClosed ? Task.CompletedTask : Task.WhenAny(begun, change ?? begun));
        }
    }

    /// <summary>Gives a person's keys to the command with that number, if it is still the unfinished one.</summary>
    public Task TypeForViewerAsync(long number, InputAction input, bool endsLine)
    {
        lock (gate)
        {
            if (command is not { IsRunning: true } || screens!.LatestNumber != number)
            {
                return Task.CompletedTask;
            }

            formatter.NoteViewerInput();
            return command.TypeForViewerAsync(input, endsLine);
        }
    }

    public async Task CloseAsync()
    {
        IsClosed = true;
        changed.Set();
        await provider.CloseAsync();
        await Output.DisposeAsync();
    }

    private Task<string> EnqueueAsync(ToolCall call, Func<Task<string>> work)
    {
        return queue.RunAsync(WorkAsync, call.Cancel);

        async Task<string> WorkAsync()
        {
            await interrupting.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            ObjectDisposedException.ThrowIf(IsClosed, this);
            Output.Listener = call.Progress.Add;
            try
            {
                return await work();
            }
            finally
            {
                Output.Listener = null;
            }
        }
    }

    /// <summary>
    /// A cancelled call leaves its output to the next. All calls that wait for one end get the same text.
    /// </summary>
    private string Format(Command latest, CallWait? wait, CancellationToken cancellationToken, string? remark = null)
    {
        lock (gate)
        {
            cancellationToken.ThrowIfCancellationRequested();
            ObjectDisposedException.ThrowIf(IsClosed, this);
            bool isFinal = latest.IsCollected;
            string text = latest.FinalText ?? formatter.Format(latest, wait, remark);
            latest.FinalText = isFinal ? text : null;
            return text;
        }
    }

    /// <summary>Returns the wait for the command, or null if an interrupt has come first.</summary>
    private async Task<Task?> BeginAsync(string text, CallWait wait, CancellationToken cancellationToken)
    {
        var interrupted = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        beforeBeginning = interrupted;
        try
        {
            if (Unreported is { } last)
            {
                await last.CollectAsync();
                last.FinalText = formatter.AddEndNotice(last);
            }

            await Task.WhenAny(provider.GetAsync(), interrupted.Task).Unwrap().WaitAsync(cancellationToken);
            if (!interrupted.Task.IsCompleted)
            {
                await ReadJobsAsync(AtOnce, cancellationToken);
            }

            lock (gate)
            {
                beforeBeginning = null;
                cancellationToken.ThrowIfCancellationRequested();
                return interrupted.Task.IsCompleted
                    ? null
                    : Start(provider.Ready!, text, wait.Begin(), cancellationToken);
            }
        }
        finally
        {
            beforeBeginning = null;
        }
    }

    private Task Start(ShellSession shell, string text, ShellWait wait, CancellationToken cancellationToken)
    {
        formatter.BeginCommand();
        screens?.Begin(text, shell);
        command = new Command(shell, text, formatter);
        Task running = command.RunAsync(wait, cancellationToken);
        changed.Set();
        return running;
    }

    /// <summary>Replaces the shell if it has exited, before or during the wait.</summary>
    private async Task ReadJobsAsync(ShellWait wait, CancellationToken cancellationToken)
    {
        ShellSession shell = await provider.GetAsync().WaitAsync(cancellationToken);
        try
        {
            formatter.Add(await shell.ReadJobsAsync(wait, cancellationToken), shell);
        }
        catch (InvalidOperationException) when (!IsClosed && shell.Status.State == ShellState.Exited)
        {
            shell = await provider.ReplaceAsync(shell, formatter.Latest?.ExitCause).WaitAsync(cancellationToken);
            formatter.Add(await shell.ReadJobsAsync(AtOnce, cancellationToken), shell);
        }
    }
}

namespace Pty.Mcp;

/// <summary>What the tools do with one named shell. Safe across threads.</summary>
internal sealed class Session
{
    private static readonly ShellWait AtOnce = new() { Timeout = TimeSpan.Zero };

    private readonly Lock gate = new();
    private readonly CallQueue queue = new();
    private readonly ShellKeeper keeper;
    private readonly Teller teller;
    private Command? command;
    private string? directory;

    // Set while a run waits for its shell. An interrupt completes it.
    private TaskCompletionSource? beforeBeginning;

    // Set while a call in the queue has its turn.
    private volatile bool isInCall;

    public Session(string name, Settings settings, Session? original)
    {
        Name = name;
        CopyOf = original?.Name;
        teller = new Teller(Wording.Secret(name, settings.AllowsAttaching));
        keeper = new ShellKeeper(settings, original?.keeper, teller);
        Scenes = settings.AllowsAttaching ? new Scenes() : null;
    }

    public string Name { get; }

    public string? CopyOf { get; }

    public KeptOutput Output => teller.Output;

    /// <summary>What a viewer sees, if there can be one.</summary>
    public Scenes? Scenes { get; }

    /// <summary>Flashes at each change of <see cref="Status"/>.</summary>
    public Beacon Changed { get; } = new();

    public bool IsClosed { get; private set; }

    public ScreenSnapshot Screen =>
        keeper.Ready?.Screen
        ?? throw new RefusalException("The session has no shell yet, and so no screen. Use run first.");

    public SessionStatus Status
    {
        get
        {
            ShellResult? latest = teller.Latest;
            ShellState? state = command is null ? null : latest?.State ?? ShellState.Running;
            string? unfinished = state is ShellState.Running or ShellState.WaitingForInput
                ? Texts.Start(command!.Text, 500)
                : null;
            return new SessionStatus(Name, state, directory, unfinished, latest is { AsksForSecret: true });
        }
    }

    private Command? Unfinished => command is { HasEnded: false } running ? running : null;

    public Task<string> RunAsync(string text, ShellWait wait, ToolCall call) => InTurnAsync(call, async () =>
        {
            if (Unfinished is { } other)
            {
                throw new RefusalException(
                    Wording.StillUnfinished(other.Text, teller.Latest?.State ?? ShellState.Running)
                );
            }

            if (await BeginAsync(text, wait, call.Cancel) is not { } running)
            {
                return Wording.NeverBegun;
            }

            await running;
            return Tell(call);
        });

    public Task<string> TypeAsync(Typing typing, ShellWait wait, ToolCall call) => InTurnAsync(call, async () =>
        {
            if (Unfinished is not { } running)
            {
                return teller.HasUntoldTurn
                    ? Tell(call, Wording.InputNotSent)
                    : throw new RefusalException(Wording.NoCommand("type at"));
            }

            await running.TypeAsync(typing, wait, call.Cancel);
            return Tell(call);
        });

    /// <param name="wait">For an unfinished command.</param>
    /// <param name="forJobs">For when there is none.</param>
    /// <param name="call">The call.</param>
    public Task<string> WaitAsync(ShellWait wait, ShellWait forJobs, ToolCall call) => InTurnAsync(call, async () =>
        {
            // In this order, a command that ends just now is not taken for one whose end has been told.
            Command? running = Unfinished;
            if (running is null && !teller.HasUntoldTurn)
            {
                teller.AddJobs(await ReadJobsAsync(forJobs, call.Cancel));
            }
            else if (running is not null && !teller.HasUntoldTurn)
            {
                bool isFound = wait.Until?.IsMatch(teller.UntoldEnd) == true && teller.UntoldEnd.Length > 0;
                await running.WaitAsync(isFound ? AtOnce : wait, call.Cancel);
            }

            return Tell(call);
        });

    public Task<string> ResizeAsync(WindowSize size, ToolCall call) => InTurnAsync(call, async () =>
        {
            (await keeper.GetAsync().WaitAsync(call.Cancel)).Size = size;
            return $"[The terminal has {size.Columns} columns and {size.Rows} rows. "
                + "Use wait or screen to see what a program makes of that.]";
        });

    public async Task<string> InterruptAsync()
    {
        Command? running;
        lock (gate)
        {
            running = Unfinished;
            if (beforeBeginning?.TrySetResult() == true)
            {
                return Wording.NeverBegun;
            }
        }

        if (running is null)
        {
            return teller.HasUntoldTurn
                ? teller.Tell(isShared: isInCall)
                : throw new RefusalException(Wording.NoCommand("interrupt"));
        }

        // The next call in the queue may begin another command at once, so the words are taken as this one ends.
        bool isShared = isInCall;
        string? words = null;
        await running.InterruptAsync(atEnd: () => words = teller.Tell(isShared: isShared));
        return words ?? teller.Tell(isShared: isInCall);
    }

    /// <summary>Gives a person's keys to the command with that number, if it is still the unfinished one.</summary>
    public Task TypeForPersonAsync(long number, Typing typing, bool endsLine)
    {
        lock (gate)
        {
            if (Unfinished is not { } running || Scenes!.LatestNumber != number)
            {
                return Task.CompletedTask;
            }

            teller.NotePersonTyped();
            return running.TypeForPersonAsync(typing, endsLine);
        }
    }

    public async Task CloseAsync()
    {
        IsClosed = true;
        Changed.Flash();
        await keeper.CloseAsync();
        await Output.DisposeAsync();
    }

    private Task<string> InTurnAsync(ToolCall call, Func<Task<string>> work)
    {
        return queue.RunAsync(WorkAsync, call.Cancel);

        async Task<string> WorkAsync()
        {
            ObjectDisposedException.ThrowIf(IsClosed, this);
            isInCall = true;
            Output.Listener = call.Progress.Add;
            try
            {
                return await work();
            }
            finally
            {
                Output.Listener = null;
                isInCall = false;
            }
        }
    }

    /// <summary>Nobody hears the result of a cancelled call, so that takes nothing.</summary>
    private string Tell(ToolCall call, string? remark = null)
    {
        call.Cancel.ThrowIfCancellationRequested();
        ObjectDisposedException.ThrowIf(IsClosed, this);
        return teller.Tell(remark);
    }

    /// <summary>Returns the wait for the command, or null if an interrupt has come first.</summary>
    private async Task<Task?> BeginAsync(string text, ShellWait wait, CancellationToken cancellationToken)
    {
        var interrupted = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        beforeBeginning = interrupted;
        try
        {
            if (command is not null)
            {
                teller.Close(command);
            }

            await Task.WhenAny(keeper.GetAsync(), interrupted.Task).Unwrap().WaitAsync(cancellationToken);
            if (!interrupted.Task.IsCompleted)
            {
                teller.AddJobs(await ReadJobsAsync(AtOnce, cancellationToken));
            }

            lock (gate)
            {
                beforeBeginning = null;
                cancellationToken.ThrowIfCancellationRequested();
                return interrupted.Task.IsCompleted ? null : Start(keeper.Ready!, text, wait, cancellationToken);
            }
        }
        finally
        {
            beforeBeginning = null;
        }
    }

    private Task Start(ShellSession shell, string text, ShellWait wait, CancellationToken cancellationToken)
    {
        teller.Begin();
        Scenes?.EndLatest();
        command = new Command(shell, text, result => Absorb(result, shell));
        Task running = command.RunAsync(wait, cancellationToken);
        Scenes?.Begin(text, shell);
        Changed.Flash();
        return running;
    }

    /// <summary>This also finds out whether the shell has ended, and replaces it then.</summary>
    private async Task<ShellResult> ReadJobsAsync(ShellWait wait, CancellationToken cancellationToken)
    {
        ShellSession shell = await keeper.GetAsync().WaitAsync(cancellationToken);
        ShellResult jobs;
        try
        {
            jobs = await shell.ReadJobsAsync(wait, cancellationToken);
        }
        catch (InvalidOperationException e) when (e is not ObjectDisposedException)
        {
            shell = await keeper.ReplaceAsync(shell, teller.Latest).WaitAsync(cancellationToken);
            jobs = await shell.ReadJobsAsync(AtOnce, cancellationToken);
        }

        directory = jobs.WorkingDirectory;
        return jobs;
    }

    private void Absorb(ShellResult result, ShellSession shell)
    {
        directory = result.WorkingDirectory;
        teller.Add(result, result.ExitCode is null ? shell.Screen : null);
        Changed.Flash();
    }
}

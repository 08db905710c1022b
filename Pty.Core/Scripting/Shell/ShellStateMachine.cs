using Pty.Core.Screens;

namespace Pty.Core.Scripting;

/// <summary>
/// Owns a shell's status, whether or not a call is pending. Each command is Running, perhaps Interrupting, and then
/// Ended; its result is Collected before the next begins. One loop monitors it until it has ended. Thread-safe.
/// </summary>
internal sealed class ShellStateMachine
{
    private readonly Lock gate = new();

    // Samples are taken under a lock of their own, which comes before the other.
    private readonly Lock sampling = new();
    private readonly AsyncSignal changed = new();

    private readonly Bash bash;
    private readonly LiveScreen screen;
    private readonly ShellOutput output;
    private readonly CancellationToken closing;
    private ShellStatus status = new(ShellState.Running, exitCode: null, workingDirectory: "");
    private Phase phase = Phase.Collected;
    private ShellCommand? command;
    private CommandInterrupter? interrupter;
    private Prompt? prompt;
    private Prompt? reportedPrompt;

    private BashReport report = BashReport.None;

    public ShellStateMachine(Bash bash, LiveScreen screen, ShellOutput output, CancellationToken closing)
    {
        this.bash = bash;
        this.screen = screen;
        this.output = output;
        this.closing = closing;
        bash.Process.Child.Exit.ConfigureAwait(false).GetAwaiter().UnsafeOnCompleted(() => _ = Status);
    }

    private enum Phase
    {
        Running,
        Interrupting,
        Ended,
        Collected,
    }

    public ShellStatus Status
    {
        get
        {
            lock (gate)
            {
                if (HasEnded && status.State != ShellState.Exited && bash.Process.Child.Exit.IsCompleted)
                {
                    Publish(ExitedStatus());
                }

                return status;
            }
        }
    }

    /// <summary>Completes at the next change of <see cref="Status"/>.</summary>
    public Task NextChange => changed.Next;

    /// <summary>The command whose final result is still to be collected, if any.</summary>
    public ShellCommand? Uncollected => phase == Phase.Collected ? null : command;

    public bool HasEnded => phase is Phase.Ended or Phase.Collected;

    /// <summary>The prompt that the command waits at, unless a result has reported it.</summary>
    public Prompt? NewPrompt => prompt is { } current && !current.IsSameAs(reportedPrompt) ? current : null;

    /// <summary>The report of the last command that finished.</summary>
    public BashReport Report => report;

    /// <summary>The last result must have been collected.</summary>
    public void Begin(Func<Action, Task<BashReport?>> run)
    {
        lock (gate)
        {
            command = new ShellCommand(bash, screen, run);
            phase = Phase.Running;
            interrupter = null;
            reportedPrompt = null;

            Publish(new ShellStatus(ShellState.Running, exitCode: null, report.Directory));
            _ = MonitorAsync(command);
        }
    }

    /// <summary>
    /// Starts or joins an interruption, and returns its task. One that has finished by itself keeps its jobs.
    /// </summary>
    public Task Interrupt(CancellationToken cancellationToken)
    {
        lock (gate)
        {
            if (interrupter is { Done.IsCompleted: false })
            {
                return interrupter.Done;
            }

            if (command!.Completion.IsCompleted)
            {
                return HasEnded ? Task.CompletedTask : NextChange;
            }

            phase = Phase.Interrupting;
            interrupter = new CommandInterrupter(bash, screen, command, cancellationToken, closing);
            PublishUnfinished(null, status.WorkingDirectory);
            return interrupter.Done;
        }
    }

    /// <summary>Input has been sent, so the last prompt no longer stands.</summary>
    public void NoteInput(ShellCommand receiver)
    {
        lock (sampling)
        {
            lock (gate)
            {
                if (command == receiver && phase == Phase.Running)
                {
                    PublishUnfinished(null, status.WorkingDirectory);
                }
            }
        }
    }

    /// <summary>Brings the status up to date without waiting for the monitoring loop.</summary>
    public void Sample(ShellCommand sampled)
    {
        lock (sampling)
        {
            if (sampled.Completion.IsCompleted)
            {
                return;
            }

            Prompt? found = sampled.Prompts.Sample();

            // The shell's own name for its directory keeps symbolic links, but it reports that only between commands.
            string directory = bash.DirectoryIfNot(report.Directory) ?? report.Directory;
            lock (gate)
            {
                if (command == sampled && phase == Phase.Running)
                {
                    PublishUnfinished(found, directory);
                }
            }
        }
    }

    /// <summary>Takes the output of background jobs, between commands.</summary>
    public ShellResult CollectJobs()
    {
        screen.TryCatchUp();
        return new ShellResult(Status, output.Take(hasEnded: true));
    }

    /// <summary>
    /// Takes the output since the last result. A command has one final result, which all its calls share.
    /// </summary>
    /// <param name="collected">The command.</param>
    /// <param name="isFinal">Whether it has ended and its output is all in the log.</param>
    public ShellResult Collect(ShellCommand collected, bool isFinal)
    {
        lock (gate)
        {
            if (collected.Result is { } shared)
            {
                return shared;
            }

            if (isFinal)
            {
                phase = Phase.Collected;
                collected.Result = FinalResult();
                return collected.Result;
            }

            reportedPrompt = prompt;
            ShellStatus unfinished = HasEnded
                ? new ShellStatus(ShellState.Running, exitCode: null, status.WorkingDirectory)
                : status;
            return new ShellResult(unfinished, output.Take(hasEnded: false));
        }
    }

    private async Task MonitorAsync(ShellCommand monitored)
    {
        PromptWatcher prompts = monitored.Prompts;
        try
        {
            while (!closing.IsCancellationRequested)
            {
                Task end = monitored.Completion.IsCompleted
                    ? interrupter?.Done ?? Task.CompletedTask
                    : monitored.Completion;
                await prompts.Schedule.PauseAsync(end, closing).ConfigureAwait(false);
                if (TryEnd(monitored))
                {
                    return;
                }

                if (prompts.MayHaveChanged())
                {
                    Sample(monitored);
                }
            }
        }
        catch (Exception e) when (e is IOException or ObjectDisposedException)
        {
            // The pty cannot be sampled any more, but the command's end can still be seen.
            await ((Task)monitored.Completion).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            await (interrupter?.Done ?? Task.CompletedTask).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            TryEnd(monitored);
        }
    }

    private bool TryEnd(ShellCommand monitored)
    {
        lock (gate)
        {
            // The next command must not begin while this one's processes are being terminated.
            if (interrupter is { Done.IsCompleted: false })
            {
                return false;
            }

            if (!monitored.Completion.IsCompleted)
            {
                phase = Phase.Running;
                return false;
            }

            if (monitored.Completion is { IsCompletedSuccessfully: true, Result: { } latest })
            {
                if (report == BashReport.None)
                {
                    bash.FindShell(latest.Pid);
                }

                // An abort has replaced the user's DEBUG trap with its own.
                report = latest.WasAborted ? latest with { TracingTraps = report.TracingTraps } : latest;
            }

            phase = Phase.Ended;
            prompt = null;
            Publish(bash.Process.Child.Exit.IsCompleted ? ExitedStatus() : FinishedStatus());
            return true;
        }
    }

    private ShellResult FinalResult()
    {
        if (command!.Completion.GetAwaiter().GetResult() is not null)
        {
            // The shell may have exited since, which is for the next call to report.
            ShellStatus finished = status.State == ShellState.Finished ? status : FinishedStatus();
            return new ShellResult(finished, output.Take(hasEnded: true));
        }

        ResultText text = output.Take(hasEnded: true, interrupter?.WhyTheShellEnded);
        return new ShellResult(status, text)
        {
            ExitCause = ExitReport.CauseOf(screen.Ended.Result, bash.Channel.ExitReport),
        };
    }

    private ShellStatus FinishedStatus() => new(ShellState.Finished, report.Status, report.Directory);

    private ShellStatus ExitedStatus()
    {
        ExitStatus exit = bash.Process.Child.Exit.Result;
        int code = exit.Code ?? 128 + (int)exit.Signal.GetValueOrDefault();
        return new ShellStatus(ShellState.Exited, code, bash.Channel.ExitReport?.Directory ?? report.Directory);
    }

    private void PublishUnfinished(Prompt? found, string directory)
    {
        if (found != prompt || directory != status.WorkingDirectory)
        {
            prompt = found;
            Publish(
                new ShellStatus(
                    found is null ? ShellState.Running : ShellState.WaitingForInput,
                    exitCode: null,
                    directory,
                    found
                )
            );
        }
    }

    private void Publish(ShellStatus next)
    {
        status = next;
        changed.Set();
    }
}

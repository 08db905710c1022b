using System.Diagnostics;
using Pty.Core.Screens;

namespace Pty.Core.Scripting;

/// <summary>
/// Owns the state of a shell and of its latest command, whether or not a call is pending. <see cref="ShellCalls"/> asks
/// it what is allowed, and waits for its changes. One loop monitors each command until it has ended. Thread-safe.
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
    private TaskCompletionSource? pendingCall;
    private Interruption interruption;

    // Whether the latest input was keys beside a pending call, as a person's are.
    private bool hasConcurrentInput;

    public ShellStateMachine(Bash bash, LiveScreen screen, ShellOutput output, CancellationToken closing)
    {
        this.bash = bash;
        this.screen = screen;
        this.output = output;
        this.closing = closing;
        bash.Process.Child.Exit.ConfigureAwait(false).GetAwaiter().UnsafeOnCompleted(() => _ = Status);
    }

    /// <summary>A command passes through these in order, and may skip the second and the fourth.</summary>
    private enum Phase
    {
        Running,
        Interrupting,
        Ended,

        /// <summary>The call that saw the end has failed for the log, so the next command may discard the result.</summary>
        Discardable,
        Collected,
    }

    private enum Interruption
    {
        None,
        Requested,

        /// <summary>
        /// Another call has returned early since. Its caller will continue, perhaps after the interrupt has taken the final
        /// result, and must not get an error for that.
        /// </summary>
        OvertookCaller,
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

    public bool HasEnded => phase >= Phase.Ended;

    /// <summary>The call that will take the next result, until it has returned.</summary>
    public Task? PendingCall => pendingCall?.Task;

    /// <summary>Whether the command waits at a prompt that no result has reported.</summary>
    public bool HasNewPrompt =>
        // A line that a person has begun is no new prompt.
        prompt is { } current
        && !current.IsSameAs(reportedPrompt)
        && !(hasConcurrentInput && current.IsInLine);

    /// <summary>How much had been typed at the last result. The echo of the rest is still to come.</summary>
    public long TypedAtResult { get; private set; }

    /// <summary>The report of the last command that finished.</summary>
    public BashReport Report => report;

    /// <summary>Throws if the shell has exited, and every caller has been told.</summary>
    public void ThrowIfExited()
    {
        if (
            phase == Phase.Collected
            && interruption != Interruption.OvertookCaller
            && Status.State == ShellState.Exited
        )
        {
            throw new InvalidOperationException(
                $"The shell has exited ({bash.Process.ExitStatus}). "
                    + "Start a new session, or go on where it was with DuplicateAsync."
            );
        }
    }

    /// <summary>Throws unless the shell is between commands.</summary>
    public void ThrowIfUncollected()
    {
        if (phase == Phase.Discardable)
        {
            Collect(command!, isFinal: true);
            ThrowIfExited();
        }

        if (phase != Phase.Collected)
        {
            throw new InvalidOperationException(
                HasEnded
                    ? "The last command has ended, but its result is still to be collected. Get it with ContinueAsync first."
                    : "The last command has not finished. Wait for it with ContinueAsync, or end it with InterruptAsync."
            );
        }
    }

    /// <summary>The command to wait for. Null if an interrupt has just taken the result that this caller was due.</summary>
    public ShellCommand? CommandToContinue()
    {
        lock (gate)
        {
            bool isOvertaken = interruption == Interruption.OvertookCaller;
            interruption = isOvertaken ? Interruption.Requested : interruption;
            return isOvertaken && phase == Phase.Collected ? null : Uncollected("continue");
        }
    }

    public ShellCommand CommandToTypeAt()
    {
        hasConcurrentInput = pendingCall is not null;
        return Uncollected("type at");
    }

    public ShellCommand CommandToInterrupt()
    {
        lock (gate)
        {
            ShellCommand interrupted = Uncollected("interrupt");
            interruption = interruption == Interruption.None ? Interruption.Requested : interruption;
            return interrupted;
        }
    }

    public void BeginCall()
    {
        Debug.Assert(pendingCall is null, "Only one call can take a result.");
        pendingCall = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
    }

    /// <param name="awaited">The call's command, if it had one.</param>
    public void EndCall(ShellCommand? awaited)
    {
        lock (gate)
        {
            if (interruption != Interruption.None)
            {
                interruption = awaited is { Result: null } ? Interruption.OvertookCaller : Interruption.Requested;
            }

            Interlocked.Exchange(ref pendingCall, null)!.SetResult();
        }
    }

    /// <summary>The log has failed the call that was about to take the command's final result.</summary>
    public void MakeDiscardable(ShellCommand ended)
    {
        lock (gate)
        {
            phase = ended == command && phase == Phase.Ended ? Phase.Discardable : phase;
        }
    }

    public ShellCommand Begin(Func<Action, Task<BashReport?>> run)
    {
        lock (gate)
        {
            Debug.Assert(phase == Phase.Collected, "The last result would be lost.");
            interruption = Interruption.None;
            hasConcurrentInput = false;
            command = new ShellCommand(bash, screen, run);
            phase = Phase.Running;
            interrupter = null;
            reportedPrompt = null;

            Publish(new ShellStatus(ShellState.Running, exitCode: null, report.Directory));
            _ = MonitorAsync(command);
            return command;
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

            string directory = bash.CurrentDirectory(report.Directory);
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
        TypedAtResult = bash.Terminal.InputWriter.Typed.End;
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
            TypedAtResult = bash.Terminal.InputWriter.Typed.End;
            if (collected.Result is { } shared)
            {
                return shared;
            }

            if (isFinal)
            {
                Debug.Assert(HasEnded && collected == command, "Only a command that has ended has a final result.");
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

    private ShellCommand Uncollected(string verb) =>
        phase != Phase.Collected
            ? command!
            : throw new InvalidOperationException(
                $"There is no command to {verb}: the last one has finished. Start one with RunAsync."
            );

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

using System.Diagnostics;
using Pty.Core.Interop;
using Pty.Core.Processes;

namespace Pty.Core.Scripting;

/// <summary>
/// Terminates a command and all processes that it started, by escalating: SIGINT, then SIGKILL, then SIGKILL to the
/// shell.
/// </summary>
internal sealed class CommandInterrupter
{
    private static readonly TimeSpan StepInterval = TimeSpan.FromMilliseconds(50);
    private static readonly TimeSpan GracePeriod = TimeSpan.FromSeconds(2);
    private static readonly TimeSpan ShellKillTimeout = TimeSpan.FromSeconds(6);

    // For a shell that has become another program, which no longer knows how to skip a command.
    private static readonly TimeSpan ReplacedShellKillTimeout = TimeSpan.FromSeconds(2.5);

    // One that is stuck in the kernel, or is not ours to kill, must not hold the result up for ever.
    private static readonly TimeSpan CleanUpTimeout = TimeSpan.FromSeconds(3);

    // A step that takes longer was delayed in the host. The excess does not count, so the command keeps its grace
    // period.
    private static readonly TimeSpan MaxCountedStep = 2 * StepInterval;

    private readonly Stopwatch step = Stopwatch.StartNew();
    private readonly HashSet<(int Pid, Signal Signal)> sent = [];
    private readonly HashSet<int> pressedAt = [];
    private readonly HashSet<int> executed = [];
    private readonly Bash bash;
    private readonly LiveScreen screen;
    private readonly ShellCommand command;
    private readonly CancellationToken closing;

    // The time that the command has had to react.
    private TimeSpan elapsed;

    public CommandInterrupter(
        Bash bash,
        LiveScreen screen,
        ShellCommand command,
        CancellationToken cancellationToken,
        CancellationToken closing
    )
    {
        this.closing = closing;
        this.bash = bash;
        this.screen = screen;
        this.command = command;
        Done = RunAsync(cancellationToken);

        // It fails if the session is disposed meanwhile, and then no call is left to observe that.
        _ = Done.ContinueWith(static task => task.Exception, TaskScheduler.Default);
    }

    /// <summary>Completes once the command is over and its processes have gone, or on cancellation.</summary>
    public Task Done { get; }

    /// <summary>What to tell the caller if the shell has exited with the command.</summary>
    public string? WhyTheShellEnded { get; private set; }

    private async Task RunAsync(CancellationToken cancellationToken)
    {
        await Task.WhenAll(command.StopTypingAsync(), command.Started)
            .WaitAsync(BashChannel.ReplyTimeout, cancellationToken)
            .ConfigureAwait(ConfigureAwaitOptions.ForceYielding | ConfigureAwaitOptions.SuppressThrowing);
        cancellationToken.ThrowIfCancellationRequested();
        closing.ThrowIfCancellationRequested();
        step.Restart();
        while (!command.Completion.IsCompleted)
        {
            TakeStep();
            await EndStepAsync(command.Completion.WaitAsync(StepInterval, cancellationToken), cancellationToken)
                .ConfigureAwait(false);
        }

        TimeSpan over = elapsed;
        while (command.Processes?.Find() is { Count: > 0 } left && elapsed - over < CleanUpTimeout)
        {
            left.ForEach(Terminate);
            await EndStepAsync(Task.Delay(StepInterval / 10, cancellationToken), cancellationToken)
                .ConfigureAwait(false);
        }

        // Bash reports the jobs that have ended when it next reads a line, which must not be the next command's.
        await bash
            .Channel.PingAsync()
            .WaitAsync(CleanUpTimeout, cancellationToken)
            .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        screen.CatchUp();
    }

    private async Task EndStepAsync(Task pause, CancellationToken cancellationToken)
    {
        await pause.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        cancellationToken.ThrowIfCancellationRequested();
        closing.ThrowIfCancellationRequested();
        TimeSpan taken = step.Elapsed;
        elapsed += taken < MaxCountedStep ? taken : MaxCountedStep;
        step.Restart();
    }

    /// <summary>
    /// The shell may not have begun the command yet, and may start another job before it sees the signal.
    /// </summary>
    private void TakeStep()
    {
        // Found first, while their parents still tell whose they are.
        List<ProcessStat> processes = command.Processes?.Find() ?? [];
        bool canStop = !IsShellReplaced();
        if (canStop)
        {
            bash.Send(BashScript.AbortSignal);
        }
        else
        {
            WhyTheShellEnded =
                "[The command had replaced the shell through exec, so the session has ended with it. "
                + "DuplicateAsync starts another where it was.]";
        }

        if (elapsed < GracePeriod)
        {
            Interrupt(processes);
            return;
        }

        processes.ForEach(process => SendOnce(process, Signal.SIGKILL));
        if (elapsed < (canStop ? ShellKillTimeout : ReplacedShellKillTimeout))
        {
            bash.Send(Signal.SIGCONT);
            return;
        }

        WhyTheShellEnded ??=
            "[The shell itself did not stop, and was killed. DuplicateAsync starts another where it was.]";
        bash.Send(Signal.SIGKILL);
    }

    /// <summary>
    /// Executing closes the shell's socket, though a job or a wrapper may have a copy. It also forgets the signals that
    /// the shell caught, though gVisor never shows any.
    /// </summary>
    private bool IsShellReplaced()
    {
        const int Stop = (int)BashScript.AbortSignal;
        bool hasForgottenStop =
            bash.Shell is { } shell && shell.Catches(Stop) && ProcFs.ReadStat(shell.Pid)?.Catches(Stop) != true;
        return bash.Channel.HasEnded || hasForgottenStop;
    }

    /// <summary>Presses Ctrl-C, and does the same for the processes that it does not reach.</summary>
    private void Interrupt(List<ProcessStat> processes)
    {
        int? job = bash.ForegroundJob;

        // Between fork and execve, a child of bash still has bash's handler and ignores SIGINT. So it gets another.
        List<ProcessStat> started = processes.FindAll(process =>
            process.Parent == bash.Shell?.Pid && process.HasExecuted && executed.Add(process.Pid)
        );
        started.ForEach(process => sent.Remove((process.Pid, Signal.SIGINT)));
        if (job is { } group && (pressedAt.Add(group) || started.Exists(process => process.Group == group)))
        {
            command.PressInterrupt();
        }

        foreach (ProcessStat process in processes)
        {
            if (process.Group == job)
            {
                sent.Add((process.Pid, Signal.SIGINT));
            }
            else
            {
                SendOnce(process, Signal.SIGINT);
            }
        }
    }

    /// <summary>For a process that has outlived the command. What a script starts with &amp; ignores SIGINT.</summary>
    private void Terminate(ProcessStat process)
    {
        Signal polite = process.Ignores((int)Signal.SIGINT) ? Signal.SIGTERM : Signal.SIGINT;
        SendOnce(process, elapsed < GracePeriod ? polite : Signal.SIGKILL);
        SendOnce(process, Signal.SIGCONT);
    }

    private void SendOnce(ProcessStat process, Signal signal)
    {
        if (sent.Add((process.Pid, signal)))
        {
            ChildTree.Send(process, signal);
        }
    }
}

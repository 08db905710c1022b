using System.Diagnostics;
using Pty.Core.Interop;
using Pty.Core.Processes;

namespace Pty.Core.Scripting;

/// <summary>
/// Ends a command and all that it has started. Each step is sharper than the last, and the last ends the shell.
/// </summary>
internal sealed class Interruption
{
    private static readonly TimeSpan Pause = TimeSpan.FromMilliseconds(50);
    private static readonly TimeSpan Grace = TimeSpan.FromSeconds(2);
    private static readonly TimeSpan LastResort = TimeSpan.FromSeconds(6);

    // For a shell that has become another program, which no longer knows how to skip a command.
    private static readonly TimeSpan LastResortIfReplaced = TimeSpan.FromSeconds(2.5);

    // One that is stuck in the kernel, or is not ours to kill, must not hold the result up for ever.
    private static readonly TimeSpan LongestCleanUp = TimeSpan.FromSeconds(3);

    // A step that takes longer was held up in the host, which must not make the command miss the gentle ones.
    private static readonly TimeSpan LongestStep = 2 * Pause;

    private readonly Stopwatch step = Stopwatch.StartNew();
    private readonly HashSet<(int Pid, Signal Signal)> sent = [];
    private readonly HashSet<int> pressedAt = [];
    private readonly Bash bash;
    private readonly LiveScreen screen;
    private readonly ShellCommand command;

    // The time that the command has had to react.
    private TimeSpan given;

    public Interruption(Bash bash, LiveScreen screen, ShellCommand command, CancellationToken cancellationToken)
    {
        this.bash = bash;
        this.screen = screen;
        this.command = command;
        Done = RunAsync(cancellationToken);
    }

    /// <summary>Completes once the command is over and its processes have gone.</summary>
    public Task Done { get; }

    /// <summary>What to tell the caller if the shell has ended with the command.</summary>
    public string? WhyTheShellEnded { get; private set; }

    private async Task RunAsync(CancellationToken cancellationToken)
    {
        await command.StopTypingAsync().ConfigureAwait(ConfigureAwaitOptions.ForceYielding);
        while (!command.Over.IsCompleted)
        {
            TakeStep();
            await EndStepAsync(command.Over.WaitAsync(Pause, cancellationToken), cancellationToken)
                .ConfigureAwait(false);
        }

        TimeSpan over = given;
        while (command.Processes.Find() is { Count: > 0 } left && given - over < LongestCleanUp)
        {
            left.ForEach(Dismiss);
            await EndStepAsync(Task.Delay(Pause / 10, cancellationToken), cancellationToken).ConfigureAwait(false);
        }

        // Bash reports the jobs that have ended when it next reads a line, which must not be the next command's.
        await bash.Channel.AskForStateAsync().WaitAsync(cancellationToken).ConfigureAwait(false);
        screen.CatchUp();
    }

    private async Task EndStepAsync(Task pause, CancellationToken cancellationToken)
    {
        await pause.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        cancellationToken.ThrowIfCancellationRequested();
        TimeSpan taken = step.Elapsed;
        given += taken < LongestStep ? taken : LongestStep;
        step.Restart();
    }

    /// <summary>
    /// The shell may not have begun the command yet, and may start another job before it sees the signal.
    /// </summary>
    private void TakeStep()
    {
        // Found first, while their parents still tell whose they are.
        List<ProcessStat> processes = command.Processes.Find();
        bool canStop = !IsShellReplaced();
        if (canStop)
        {
            bash.Send(BashScript.Stop);
        }
        else
        {
            WhyTheShellEnded =
                "[The command had replaced the shell through exec, so the session has ended with it. "
                + "DuplicateAsync starts another where it was.]";
        }

        if (given < Grace)
        {
            Interrupt(processes);
            return;
        }

        processes.ForEach(process => SendOnce(process, Signal.SIGKILL));
        if (given < (canStop ? LastResort : LastResortIfReplaced))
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
        const int Stop = (int)BashScript.Stop;
        bool hasForgottenStop =
            bash.Shell is { } shell && shell.Catches(Stop) && ProcFs.ReadStat(shell.Pid)?.Catches(Stop) != true;
        return bash.Channel.HasEnded || hasForgottenStop;
    }

    /// <summary>Presses Ctrl-C, and does the same for the processes that it does not reach.</summary>
    private void Interrupt(List<ProcessStat> processes)
    {
        int? job = bash.ForegroundJob;
        if (job is { } group && pressedAt.Add(group))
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
    private void Dismiss(ProcessStat process)
    {
        Signal polite = process.Ignores((int)Signal.SIGINT) ? Signal.SIGTERM : Signal.SIGINT;
        SendOnce(process, given < Grace ? polite : Signal.SIGKILL);
        SendOnce(process, Signal.SIGCONT);
    }

    private void SendOnce(ProcessStat process, Signal signal)
    {
        if (sent.Add((process.Pid, signal)))
        {
            SessionKiller.Send(process, signal);
        }
    }
}

using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;
using Pty.Core.Interop;
using Pty.Core.IO;
using Pty.Core.Processes;

namespace Pty.Core.Scripting;

/// <summary>One command, from when it is sent until it has finished or the shell has ended.</summary>
[SuppressMessage(
    "Design",
    "CA1001",
    Justification = "A CancellationTokenSource with no timer and no link holds nothing to release."
)]
internal sealed class ShellCommand
{
    // How long a program that waits for input must have been silent, and the most between two looks at it.
    private const int SilenceMilliseconds = 150,
        LongestPauseMilliseconds = 250;

    private static readonly TimeSpan Grace = TimeSpan.FromSeconds(2),
        LastResort = TimeSpan.FromSeconds(6);

    private readonly long startTicks = ProcFs.NowTicks;
    private readonly Lock gate = new();
    private readonly Bash bash;
    private readonly LiveScreen screen;
    private CancellationTokenSource stopTyping = new();
    private Task typing = Task.CompletedTask;
    private volatile bool interrupted;
    private bool hasTyped;
    private bool takesInput = true;

    // The screen's version when the command was last reported to wait, unless input has been typed since.
    private long reportedAt = -1;

    public ShellCommand(Bash bash, LiveScreen screen, byte[] script)
    {
        (this.bash, this.screen) = (bash, screen);
        Over = RunAsync(script);
    }

    /// <summary>Completes once all its output has been seen: with the report, or with null if the shell has ended.</summary>
    public Task<BashReport?> Over { get; }

    /// <summary>Types after any earlier input, for as long as that takes. What is left when the command is over is dropped.</summary>
    public void Type(byte[] input)
    {
        lock (gate)
        {
            if (input.Length > 0 && takesInput)
            {
                (typing, hasTyped, reportedAt) = (TypeAsync(typing, input, stopTyping.Token), true, -1);
            }
        }
    }

    /// <summary>Returns when the command is over or waits for input; or else when the token fires.</summary>
    public async Task<bool> WaitsForInputAsync(CancellationToken cancellationToken)
    {
        for (
            long waitingAt = -1, pause = SilenceMilliseconds / 3;
            ;
            pause = Math.Min(pause + 10, LongestPauseMilliseconds)
        )
        {
            await ((Task)Over.WaitAsync(TimeSpan.FromMilliseconds(pause), cancellationToken)).ConfigureAwait(
                ConfigureAwaitOptions.SuppressThrowing
            );
            if (Over.IsCompleted || cancellationToken.IsCancellationRequested)
            {
                return false;
            }

            if (typing.IsFaulted)
            {
                await Interlocked.Exchange(ref typing, Task.CompletedTask).ConfigureAwait(false);
            }

            // Two looks, since a program that is busy with other things may pass through its wait.
            bool waits =
                !interrupted
                && typing.IsCompleted
                && screen.Version != reportedAt
                && !bash.Terminal.OwesAnswer
                && bash.Terminal.IsWaitingForInput == true;
            screen.CatchUp();
            if (waits && waitingAt == screen.Version && screen.MillisecondsSinceOutput >= SilenceMilliseconds)
            {
                reportedAt = waitingAt;
                return true;
            }

            waitingAt = waits ? screen.Version : -1;
        }
    }

    /// <summary>Returns when the command is over. Each step is sharper than the last, and the last ends the shell.</summary>
    public async Task InterruptAsync(CancellationToken cancellationToken)
    {
        interrupted = true;
        try
        {
            await StopTypingAsync(forGood: false);
            int? interruptedJob = null;
            for (var clock = new Backoff(); !Over.IsCompleted; )
            {
                // The shell may not have begun the command yet, and may start another job before it sees the signal.
                bash.Process.Child.Send(BashScript.Stop);
                if (bash.Terminal.ForegroundProcessGroup is { } job && clock.Elapsed >= Grace)
                {
                    Kill(job, clock.Elapsed >= LastResort);
                }
                else if (bash.Terminal.ForegroundProcessGroup is { } current && current != interruptedJob)
                {
                    PressInterrupt();
                    interruptedJob = current;
                }

                await ((Task)Over.WaitAsync(TimeSpan.FromMilliseconds(50), cancellationToken)).ConfigureAwait(
                    ConfigureAwaitOptions.SuppressThrowing
                );
                cancellationToken.ThrowIfCancellationRequested();
            }
        }
        finally
        {
            interrupted = false;
        }
    }

    private ConfiguredTaskAwaitable StopTypingAsync(bool forGood)
    {
        lock (gate)
        {
            takesInput &= !forGood;
            Interlocked.Exchange(ref stopTyping, new()).Cancel();
            return typing.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    private async Task<BashReport?> RunAsync(byte[] script)
    {
        Task<BashReport?> exchange = bash.ExchangeAsync(script);
        await Task.WhenAny(exchange, screen.Ended).ConfigureAwait(false);
        if (!exchange.IsCompleted || await exchange.ConfigureAwait(false) is not { } report)
        {
            await screen.Ended.ConfigureAwait(false);
            await StopTypingAsync(forGood: true);
            return null;
        }

        await StopTypingAsync(forGood: true);
        screen.CatchUp();
        bash.ClearQueues(hasTyped);
        screen.CatchUp();
        return report;
    }

    private async Task TypeAsync(Task earlier, byte[] input, CancellationToken stop)
    {
        await earlier.WaitAsync(stop).ConfigureAwait(false);
        await bash.Terminal.Typist.TypeAsync(input, stop).ConfigureAwait(false);
    }

    // Behind input that nobody reads, the key would never reach the line discipline. Pressing it discards output too, so that is read first.
    private void PressInterrupt()
    {
        screen.CatchUp();
        using FdLease slave = new(bash.Terminal.Slave),
            master = bash.Terminal.Lease();
        lock (gate)
        {
            if (takesInput)
            {
                Tty.FlushInput(slave.Fd);
                hasTyped =
                    Fd.Write(
                        master.Fd,
                        [bash.Terminal.Attributes.InterruptCharacter is > 0 and byte key ? key : (byte)3]
                    ) > 0
                    || hasTyped;
            }
        }
    }

    // The shell's own group holds what it runs for $(...), and perhaps what earlier commands left.
    private void Kill(int job, bool shellToo)
    {
        Child shell = bash.Process.Child;
        SessionKiller.KillJob(shell, job, job == shell.Pid ? startTicks : 0);
        shell.Send(shellToo ? Signal.SIGKILL : Signal.SIGCONT);
    }
}

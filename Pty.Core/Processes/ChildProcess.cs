using System.Diagnostics;
using System.Diagnostics.CodeAnalysis;
using Pty.Core.Interop;
using Pty.Core.IO;

namespace Pty.Core.Processes;

/// <summary>
/// A child from its start until it is reaped. The event loop keeps this alive for that long, and it holds
/// no reference to the terminal, so the child of an abandoned <see cref="PtyProcess"/> is still hung up and reaped.
/// Signalling and reaping share a lock: no signal can follow the reap and reach the pid's next owner.
/// </summary>
internal sealed class ChildProcess : IEventTarget
{
    private const int MaxPollMilliseconds = 250;

    // Two objects for one process would compete for its exit status.
    private static readonly Dictionary<int, ChildProcess> Running = [];

    private readonly Lock gate = new();
    private readonly TaskCompletionSource<ExitStatus> exit = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly ProcessHandle handle;
    private readonly Supervisor? supervisor;
    private readonly long key = EventLoop.NewKey();
    private bool polling;
    private int pollMilliseconds;
    private long nextPoll = long.MaxValue;

    [SuppressMessage("Style", "IDE0052", Justification = "The reference is its whole purpose.")]
    private object? keptAlive;
    private Action? onExit;
    private (Rusage Child, long HostPeakBytes)? usage;

    /// <summary>Takes over <paramref name="handle"/>. The event loop must be running.</summary>
    public ChildProcess(ProcessHandle handle, bool containsDescendants = false)
    {
        this.handle = handle;
        ContainsDescendants = containsDescendants;
        supervisor = handle.Supervisor;
        if (supervisor is not null)
        {
            Parent = new ChildProcess(supervisor.Process);
            Parent.OnExit(supervisor.Dispose);
        }

        lock (Running)
        {
            Running[handle.Pid] = this;
        }

        if (handle.ExitEventFd < 0 || EventLoop.Request(key, this, handle.ExitEventFd, Constants.EPOLLIN) < 0)
        {
            StartPolling();
        }
    }

    public int Pid => handle.Pid;

    public Task<ExitStatus> Exit => exit.Task;

    /// <summary>The supervisor's process, if there is one. A containing one exits once no descendant is left.</summary>
    public ChildProcess? Parent { get; }

    public bool ContainsDescendants { get; }

    public int SessionId => supervisor is { LeadsSession: true } ? Parent!.Pid : Pid;

    /// <summary>Null until the child has been reaped, and if someone else reaped it.</summary>
    public ResourceUsage? Usage =>
        TryReap() && usage is var (child, hostPeak) ? ResourceUsage.From(child, hostPeak) : null;

    /// <summary>Set when the host sends the child SIGSTOP, and cleared when it sends SIGCONT.</summary>
    public bool IsStoppedByHost { get; set; }

    public long OwnedPidAt => handle.OwnedPidAt;

    /// <summary>The object for a running process, whether or not the host started it. Null if there is none.</summary>
    /// <param name="pid">The process.</param>
    /// <param name="isStillMeant">Called once the process has been opened, to rule out that its pid was reused.</param>
    public static ChildProcess? Adopt(int pid, Func<bool> isStillMeant)
    {
        ChildProcess? known;
        lock (Running)
        {
            known = Running.GetValueOrDefault(pid);
        }

        if (known is not null && !known.TryReap())
        {
            return known;
        }

        ProcessHandle? handle = ProcessHandle.ForAdopted(pid);
        if (handle is null || !isStillMeant())
        {
            handle?.Dispose();
            return null;
        }

        return new ChildProcess(handle);
    }

    /// <summary>Reaps the child if it has ended, and returns whether it has.</summary>
    public bool TryReap()
    {
        lock (gate)
        {
            if (Exit.IsCompleted)
            {
                return true;
            }

            if (handle.Reap(block: false) is not { } ended)
            {
                return false;
            }

            lock (Running)
            {
                if (Running.GetValueOrDefault(Pid) == this)
                {
                    Running.Remove(Pid);
                }
            }

            handle.Dispose();
            EventLoop.Unregister(key);
            keptAlive = null;
            usage = ended.Usage is { } used ? (used, CurrentProcess.PeakMemoryBytes) : null;
            Parent?.ExpectExit();
            Interlocked.Exchange(ref onExit, null)?.Invoke();
            exit.SetResult(ExitStatus.From(ended));
            return true;
        }
    }

    /// <summary>
    /// Runs an action just before <see cref="Exit"/> completes, or at once if it has. That may be on the event loop's
    /// thread, so the rules of <see cref="IEventTarget"/> apply.
    /// </summary>
    public void OnExit(Action action)
    {
        lock (gate)
        {
            if (Exit.IsCompleted)
            {
                action();
            }
            else
            {
                onExit += action;
            }
        }
    }

    /// <summary>Keeps <paramref name="waiter"/> from being collected while the child lives.</summary>
    public void KeepAliveUntilExit(object waiter)
    {
        lock (gate)
        {
            keptAlive = TryReap() ? null : waiter;
            ExpectExit();
        }
    }

    /// <summary>
    /// Returns false if the child has exited. With <paramref name="wholeGroup"/>, signals its process group too.
    /// </summary>
    public bool Send(Signal signal, bool wholeGroup = false)
    {
        lock (gate)
        {
            if (TryReap() || handle.HasLostPid)
            {
                return false;
            }

            if (signal is Signal.SIGSTOP or Signal.SIGCONT)
            {
                IsStoppedByHost = signal == Signal.SIGSTOP;
            }

            int result = wholeGroup ? ProcessHandle.SignalGroup(Pid, (int)signal) : 0;

            // A group's result hides that its leader may not be signalled. Only SIGKILL is harmless to send twice.
            if (!wholeGroup || signal == Signal.SIGKILL)
            {
                result = handle.Signal((int)signal);
            }

            ExpectExit();
            return result switch
            {
                0 => true,
                -Errno.ESRCH => false,
                _ => throw PtyException.For($"send {signal} to process {Pid}", -result),
            };
        }
    }

    /// <summary>Sends SIGHUP and SIGCONT, as the kernel does on a hang-up.</summary>
    public void HangUp()
    {
        SendIfAllowed(Signal.SIGHUP);
        SendIfAllowed(Signal.SIGCONT);
    }

    /// <summary>Has the supervisor kill the contained descendants, if there are any, and does not wait.</summary>
    public void KillContained()
    {
        if (ContainsDescendants)
        {
            supervisor!.KillDescendants();
            Parent!.ExpectExit();
        }
    }

    /// <summary>
    /// Kills the child unless it exits within the grace period after a hang-up. Contained descendants are killed as
    /// soon as it has exited.
    /// </summary>
    public void KillAfter(TimeSpan gracePeriod)
    {
        OnExit(KillContained);
        if (!Exit.IsCompleted && supervisor is { LeadsSession: true })
        {
            // The kernel passes a hang-up on to the job only when the leader exits.
            supervisor.Disconnect();
        }

        if (!Exit.IsCompleted && gracePeriod != Timeout.InfiniteTimeSpan)
        {
            EventLoop.Schedule(TimerQueue.Now + (long)gracePeriod.TotalMilliseconds + 1, OnGracePeriodEnd);
        }

        ExpectExit();
    }

    /// <summary>A hint that the child will exit soon. Where exits are polled, it shortens the interval.</summary>
    public void ExpectExit()
    {
        lock (gate)
        {
            if (polling && !Exit.IsCompleted)
            {
                SchedulePoll(1);
            }
        }
    }

    public void OnEvents(uint events)
    {
        lock (gate)
        {
            // An exited child cannot be reaped while a debugger or another reaper still has it, and no event says when
            // that is over.
            if (!TryReap())
            {
                StartPolling();
            }
        }
    }

    // SIGCHLD would be prompter, but it belongs to the host, which may ignore or block it.
    private void StartPolling()
    {
        lock (gate)
        {
            polling = true;
            SchedulePoll(1);
        }
    }

    private void SchedulePoll(int milliseconds)
    {
        Debug.Assert(gate.IsHeldByCurrentThread && polling, "Polling is a state that the lock guards.");
        pollMilliseconds = Math.Min(milliseconds, MaxPollMilliseconds);
        long due = TimerQueue.Now + pollMilliseconds;
        if (due < nextPoll)
        {
            nextPoll = due;
            EventLoop.Schedule(due, Poll);
        }
    }

    private void Poll()
    {
        lock (gate)
        {
            // A timer that an earlier one has replaced fires before the next poll is due.
            if (TimerQueue.Now >= nextPoll && !TryReap())
            {
                nextPoll = long.MaxValue;
                SchedulePoll(pollMilliseconds + (pollMilliseconds / 2) + 1);
            }
        }
    }

    // The commands of a script that ignores SIGHUP ignore it too, and would be left behind.
    private void OnGracePeriodEnd() => SendIfAllowed(Signal.SIGKILL, wholeGroup: true);

    private void SendIfAllowed(Signal signal, bool wholeGroup = false)
    {
        try
        {
            Send(signal, wholeGroup);
        }
        catch (PtyException)
        {
            // It has become a user whom the host may not signal. It is still reaped when it ends.
        }
    }
}

using System.Diagnostics.CodeAnalysis;
using Pty.Core.Interop;
using Pty.Core.IO;

namespace Pty.Core.Processes;

/// <summary>
/// A child from its start until it is reaped. The event loop keeps this alive for that long, and it holds
/// no reference to the terminal, so the child of an abandoned <see cref="PtyProcess"/> is still hung up and reaped.
/// Signalling and reaping share a lock: no signal can follow the reap and reach the pid's next owner.
/// </summary>
internal sealed class Child : IEventTarget
{
    public const int GraceMilliseconds = 2000;

    private const int LongestPollMilliseconds = 250;

    private readonly Lock gate = new();
    private readonly TaskCompletionSource<ExitStatus> exit = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly ProcessHandle handle;
    private readonly long key = EventLoop.NewKey();
    private bool askedAgain;
    private bool polling;
    private int pause;
    private long nextPoll = long.MaxValue;

    [SuppressMessage("Style", "IDE0052", Justification = "The reference is its whole purpose.")]
    private object? kept;

    /// <summary>Takes over <paramref name="handle"/>. The event loop must be running.</summary>
    public Child(ProcessHandle handle)
    {
        this.handle = handle;
        if (handle.EndEvent < 0 || EventLoop.Request(key, this, handle.EndEvent, Constants.EPOLLIN, isNew: true) < 0)
        {
            StartPolling();
        }
    }

    public int Pid => handle.Pid;

    public Task<ExitStatus> Exit => exit.Task;

    public long OwnedPidAt => handle.OwnedPidAt;

    /// <summary>Reaps the child if it has ended, and returns whether it has.</summary>
    public bool TryReap()
    {
        lock (gate)
        {
            if (Exit.IsCompleted)
            {
                return true;
            }

            if (handle.Reap(block: false) is not { } ending)
            {
                return false;
            }

            handle.Dispose();
            EventLoop.Forget(key);
            kept = null;

            exit.SetResult(new ExitStatus(ending.Code, (Signal?)ending.Signal));
            return true;
        }
    }

    /// <summary>Keeps <paramref name="waiter"/> from being collected while the child lives.</summary>
    public void KeepUntilExit(object waiter)
    {
        lock (gate)
        {
            kept = TryReap() ? null : waiter;
            ExpectExit();
        }
    }

    /// <summary>
    /// Returns false if the child has ended. With <paramref name="wholeGroup"/>, signals its process group too.
    /// </summary>
    public bool Send(Signal signal, bool wholeGroup = false)
    {
        lock (gate)
        {
            if (TryReap() || handle.HasLostPid)
            {
                return false;
            }

            if (wholeGroup)
            {
                handle.SignalGroup((int)signal);
            }

            int result = handle.Signal((int)signal);
            ExpectExit();
            return result switch
            {
                0 => true,
                -Errno.ESRCH => false,
                _ => throw PtyException.For($"send {signal} to process {Pid}", -result),
            };
        }
    }

    /// <summary>Sends what a hang-up would.</summary>
    public void HangUp()
    {
        SendIfAllowed(Signal.SIGHUP);
        SendIfAllowed(Signal.SIGCONT);
    }

    /// <summary>The terminal has been hung up: kill the child unless it ends within the grace period.</summary>
    public void Dismiss()
    {
        if (!Exit.IsCompleted)
        {
            EventLoop.At(Alarms.Now + GraceMilliseconds + 1, EndGrace);
            ExpectExit();
        }
    }

    /// <summary>
    /// A hint that the end is near. Where exits are found by polling, it makes the next looks come soon.
    /// </summary>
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
            // A keeper's own end is a second event. And an ended child cannot be reaped while a debugger or another
            // reaper is still busy with it, which ends with no event.
            if (TryReap())
            {
                return;
            }

            bool isAsking =
                !askedAgain && EventLoop.Request(key, this, handle.EndEvent, Constants.EPOLLIN, isNew: false) >= 0;
            askedAgain = true;
            if (!isAsking)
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
        pause = Math.Min(milliseconds, LongestPollMilliseconds);
        long due = Alarms.Now + pause;
        if (due < nextPoll)
        {
            nextPoll = due;
            EventLoop.At(due, Poll);
        }
    }

    private void Poll()
    {
        lock (gate)
        {
            // An alarm that an earlier one has replaced comes before its successor is due.
            if (Alarms.Now >= nextPoll && !TryReap())
            {
                nextPoll = long.MaxValue;
                SchedulePoll(pause + (pause / 2) + 1);
            }
        }
    }

    // The commands of a script that ignores SIGHUP ignore it too, and would be left behind.
    private void EndGrace() => SendIfAllowed(Signal.SIGKILL, wholeGroup: true);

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

using Pty.Core.Interop;
using Pty.Core.IO;

namespace Pty.Core.Processes;

/// <summary>Kills every process in a child's session, and no unrelated process.</summary>
/// <remarks>
/// A session's id is the child's pid, which an unrelated process can get once the session is empty. So this first finds
/// an anchor: one process that is provably in the child's session. While the anchor stays there, the id cannot be
/// reused. The anchor is stopped, so that it neither forks nor exits, and is killed last.
/// </remarks>
internal static class SessionKiller
{
    /// <summary>A wrapper may have given <paramref name="wrapped"/> a session of its own, which ends too.</summary>
    public static void Kill(ChildProcess child, PtyPair terminal, ProcessStat? wrapped = null)
    {
        child.Containment?.Kill();
        try
        {
            if (wrapped is not null && wrapped.Session != child.Pid)
            {
                KillSessionOf(wrapped);
            }

            // An anchor that was already exiting may go before the sweep is over. Then another is needed.
            while (ProcFs.IsUsable && FindAnchor(child, terminal) is { } anchor)
            {
                using (anchor)
                {
                    if (KillMembers(anchor, child.Pid))
                    {
                        break;
                    }
                }
            }
        }
        finally
        {
            // Without /proc, or a file descriptor to read it with, this is all that can be reached.
            child.Send(Signal.SIGKILL, wholeGroup: true);
        }
    }

    /// <summary>
    /// Also waits until they have gone; but only for a moment, since one may be stuck in the kernel or not ours to
    /// kill.
    /// </summary>
    public static async Task KillAndWaitAsync(ChildProcess child, PtyPair terminal, ProcessStat? wrapped = null)
    {
        Kill(child, terminal, wrapped);
        await child.Exit.ConfigureAwait(false);
        Task contained = child.Containment?.Empty ?? Task.CompletedTask;
        await contained.WaitAsync(TimeSpan.FromSeconds(1)).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        var backoff = new Backoff();
        while (ProcFs.IsUsable && backoff.Elapsed.TotalSeconds < 1 && ProcFs.InSession(child.Pid).Exists(IsAlive))
        {
            await backoff.DelayAsync(CancellationToken.None).ConfigureAwait(false);
        }

        static bool IsAlive(int pid) => ProcFs.ReadStat(pid) is { IsZombie: false };
    }

    /// <summary>
    /// Signals a process that was seen earlier, unless its number has become another's. Returns whether it did.
    /// </summary>
    public static bool Send(ProcessStat seen, Signal signal)
    {
        using ProcessHandle? process = Reopen(seen);
        return process?.Signal((int)signal) == 0;
    }

    /// <summary>
    /// A session is only ever inherited, so a process older than the child's exit is in no later one.
    /// </summary>
    public static bool IsProvablyInSession(ProcessStat process, ChildProcess child, PtyPair terminal) =>
        process.Session == child.Pid && (process.StartTicks < child.OwnedPidAt || HasSlaveOpen(process.Pid, terminal));

    /// <summary>Kills the session of a process that was seen earlier, with that process as the anchor.</summary>
    private static void KillSessionOf(ProcessStat seen)
    {
        using ProcessHandle? anchor = Reopen(seen);
        if (anchor?.Signal((int)Signal.SIGSTOP) == 0)
        {
            KillMembers(anchor, seen.Session);
        }
    }

    private static ProcessHandle? Reopen(ProcessStat seen) =>
        seen.Pid > 1 ? OpenIf(seen.Pid, now => now.StartTicks == seen.StartTicks && !now.IsZombie) : null;

    private static ProcessHandle? FindAnchor(ChildProcess child, PtyPair terminal)
    {
        int session = child.Pid;
        if (OpenIf(session, _ => child.Send(Signal.SIGSTOP)) is { } leader)
        {
            return leader;
        }

        foreach (int pid in ProcFs.InSession(session))
        {
            if (pid != session && OpenIf(pid, stat => IsProvablyInSession(stat, child, terminal)) is { } member)
            {
                return member;
            }
        }

        return null;
    }

    private static bool KillMembers(ProcessHandle anchor, int session)
    {
        anchor.Signal((int)Signal.SIGSTOP);
        try
        {
            // Each pass catches the processes that were forked during the last one.
            HashSet<(int Pid, long StartTicks)> seen = [];
            for (bool again = true; again; )
            {
                again = false;
                foreach (int pid in ProcFs.InSession(session))
                {
                    using ProcessHandle? member =
                        pid == anchor.Pid
                            ? null
                            : OpenIf(pid, stat => stat.Session == session && seen.Add((pid, stat.StartTicks)));
                    if (anchor.Stat?.Session != session)
                    {
                        return false;
                    }

                    // One that is already gone may have forked first. One that may not be signalled could fork for
                    // ever.
                    again |= member is not null && member.Signal((int)Signal.SIGKILL) != -Errno.EPERM;
                }
            }

            return true;
        }
        finally
        {
            anchor.Signal((int)Signal.SIGKILL);
        }
    }

    /// <summary>
    /// Opens the process first and examines it second, so that the one examined is the one signalled.
    /// </summary>
    private static ProcessHandle? OpenIf(int pid, Func<ProcessStat, bool> accept)
    {
        var process = ProcessHandle.Open(pid);
        bool accepted = false;
        try
        {
            accepted = process.Stat is { } stat && accept(stat);
            return accepted ? process : null;
        }
        finally
        {
            if (!accepted)
            {
                process.Dispose();
            }
        }
    }

    private static bool HasSlaveOpen(int pid, PtyPair terminal)
    {
        // Once the master is closed, the name may be another terminal's.
        return terminal.Name.Length > 0
            && Files.Stat(terminal.Name, out FileStatus slave) == 0
            && ProcFs.HasOpen(pid, slave.IsSameFile)
            && terminal.Stream.CanRead;
    }
}

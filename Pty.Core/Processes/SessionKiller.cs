using Pty.Core.Interop;
using Pty.Core.IO;

namespace Pty.Core.Processes;

/// <summary>
/// Kills every process in a child's session, and no stranger.
/// </summary>
/// <remarks>
/// A session is known only by its number, the child's pid, and a stranger can get that number once the session is
/// empty. So this first finds an anchor: one process that is provably in the child's session. While the anchor stays
/// there, the number cannot be reused. The anchor is stopped, so that it neither forks nor exits, and is killed last.
/// </remarks>
internal static class SessionKiller
{
    /// <summary>A wrapper may have given <paramref name="wrapped"/> a session of its own, which ends too.</summary>
    public static void Kill(Child child, PtyPair terminal, ProcessStat? wrapped = null)
    {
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
                    if (Sweep(anchor, child.Pid))
                    {
                        break;
                    }
                }
            }
        }
        finally
        {
            // Without /proc, or a descriptor to read it with, this is all that can be reached.
            child.Send(Signal.SIGKILL, wholeGroup: true);
        }
    }

    /// <summary>
    /// Also waits until they have gone; but only for a moment, since one may be stuck in the kernel or not ours to
    /// kill.
    /// </summary>
    public static async Task KillAndWaitAsync(Child child, PtyPair terminal, ProcessStat? wrapped = null)
    {
        Kill(child, terminal, wrapped);
        await child.Exit.ConfigureAwait(false);
        var backoff = new Backoff();
        while (ProcFs.IsUsable && backoff.Elapsed.TotalSeconds < 1 && ProcFs.InSession(child.Pid).Exists(IsAlive))
        {
            await backoff.PauseAsync(CancellationToken.None).ConfigureAwait(false);
        }

        static bool IsAlive(int pid) => ProcFs.ReadStat(pid) is { IsZombie: false };
    }

    /// <summary>
    /// Signals a process that was seen earlier, unless its number has become another's. Returns whether it did.
    /// </summary>
    public static bool Send(ProcessStat seen, Signal signal)
    {
        using ProcessHandle? process = PinAgain(seen);
        return process?.Signal((int)signal) == 0;
    }

    /// <summary>Kills the session of a process that was seen earlier, with that process as the anchor.</summary>
    private static void KillSessionOf(ProcessStat seen)
    {
        using ProcessHandle? anchor = PinAgain(seen);
        if (anchor?.Signal((int)Signal.SIGSTOP) == 0)
        {
            Sweep(anchor, seen.Session);
        }
    }

    private static ProcessHandle? PinAgain(ProcessStat seen) =>
        seen.Pid > 1 ? Pin(seen.Pid, now => now.StartTicks == seen.StartTicks && !now.IsZombie) : null;

    private static ProcessHandle? FindAnchor(Child child, PtyPair terminal)
    {
        int session = child.Pid;
        if (Pin(session, _ => child.Send(Signal.SIGSTOP)) is { } leader)
        {
            return leader;
        }

        foreach (int pid in ProcFs.InSession(session))
        {
            if (pid != session && Pin(pid, IsProvablyOurs) is { } member)
            {
                return member;
            }
        }

        return null;

        // Sessions are only ever inherited, so whoever is older than the child's end cannot be in a later one.
        bool IsProvablyOurs(ProcessStat stat) =>
            stat.Session == session && (stat.StartTicks < child.OwnedPidAt || Holds(stat.Pid, terminal));
    }

    private static bool Sweep(ProcessHandle anchor, int session)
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
                            : Pin(pid, stat => stat.Session == session && seen.Add((pid, stat.StartTicks)));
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
    /// Pins the process first and examines it second, so that what was examined is what gets the signal.
    /// </summary>
    private static ProcessHandle? Pin(int pid, Func<ProcessStat, bool> accept)
    {
        var process = ProcessHandle.Pin(pid);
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

    private static bool Holds(int pid, PtyPair terminal)
    {
        // Once the master is closed, the name may be another terminal's.
        return Files.Status(terminal.Name, out FileStatus slave) == 0
            && ProcFs.HasOpen(pid, slave.IsSameFile)
            && terminal.Stream.CanRead;
    }
}

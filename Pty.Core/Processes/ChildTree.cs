using Pty.Core.Interop;
using Pty.Core.IO;

namespace Pty.Core.Processes;

/// <summary>
/// Finds and stops a child's tree: its session, and every descendant of a member. It signals no unrelated process.
/// Use an instance for one stop. Not thread-safe.
/// </summary>
/// <remarks>
/// A process stays in the tree once it has been seen there, though it may lose its parent. A session that a member has
/// created holds only that member's descendants, so it belongs to the tree too. A session's id can be reused once the
/// session is empty, so it is trusted only on the evidence in <see cref="StillOwns"/>.
/// </remarks>
/// <param name="child">The child.</param>
/// <param name="terminal">Its pty.</param>
/// <param name="member">A descendant that was seen earlier, if any.</param>
internal sealed class ChildTree(ChildProcess child, PtyPair terminal, ProcessStat? member = null)
{
    // A killed process may be stuck in the kernel, or belong to another user.
    private static readonly TimeSpan KillTimeout = TimeSpan.FromSeconds(1);

    private HashSet<(int Pid, long StartTicks)> known = member is null ? [] : [member.Identity];
    private HashSet<int> knownSessions = [];

    /// <summary>Signals a process that was seen earlier, unless its pid has been reused. Returns 0 or -errno.</summary>
    public static int Send(ProcessStat seen, Signal signal)
    {
        // It is opened first and examined second, so that the one examined is the one signalled.
        using ProcessHandle? process = seen.Pid > 1 ? ProcessHandle.Open(seen.Pid) : null;
        return process?.Stat is { IsZombie: false } now && now.StartTicks == seen.StartTicks
            ? process.Signal((int)signal)
            : -Errno.ESRCH;
    }

    /// <summary>The living members, without the supervisor. None where /proc is not usable.</summary>
    public List<ProcessStat> Find() => Walk(visit: null).FindAll(found => !found.IsZombie && !IsSupervisor(found));

    /// <summary>Signals the child's process group and the members that pass a test. Returns whether any got it.</summary>
    public bool Send(Signal signal, Predicate<ProcessStat>? includes = null)
    {
        // The group gets one signal, which also reaches a process that is being forked.
        List<ProcessStat> others = Find();
        bool hasReachedGroup = child.Send(signal, wholeGroup: true);
        others.RemoveAll(other => (hasReachedGroup && other.Group == child.Pid) || includes?.Invoke(other) == false);
        return others.FindAll(other => Send(other, signal) == 0).Count > 0 || hasReachedGroup;
    }

    /// <summary>Stops every member first, so that none forks or loses its parent meanwhile, and then kills them.</summary>
    public void Kill()
    {
        child.KillContained();
        Dictionary<(int Pid, long StartTicks), ProcessStat> stopped = [];
        bool mayHaveForked = true;
        try
        {
            // Each pass catches the processes that were forked during the last one.
            while (Interlocked.Exchange(ref mayHaveForked, false))
            {
                Walk(Stop);
            }
        }
        finally
        {
            foreach (ProcessStat process in stopped.Values)
            {
                if (Send(process, Signal.SIGKILL) == 0)
                {
                    SendToGroup(process, Signal.SIGKILL);
                }
            }

            // Without /proc, or a file descriptor to read it with, this is all that can be reached.
            child.Send(Signal.SIGKILL, wholeGroup: true);
        }

        void Stop(ProcessStat process)
        {
            if (!IsSupervisor(process) && stopped.TryAdd(process.Identity, process))
            {
                // Forking cannot outrun a signal to the group. One that may not be signalled could fork for ever.
                SendToGroup(process, Signal.SIGSTOP);
                mayHaveForked |= Send(process, Signal.SIGSTOP) != -Errno.EPERM;
            }
        }
    }

    /// <summary>Signals the members, waits until all have exited, and kills those that outlast the grace period.</summary>
    public async Task StopAsync(TimeSpan gracePeriod, Signal signal, CancellationToken cancellationToken)
    {
        if (gracePeriod != TimeSpan.Zero)
        {
            Send(signal);
            Send(Signal.SIGCONT);
            await WaitUntilEmptyAsync(gracePeriod, cancellationToken).ConfigureAwait(false);
        }

        Kill();
        await child.Exit.ConfigureAwait(false);
        await WaitUntilEmptyAsync(KillTimeout, CancellationToken.None).ConfigureAwait(false);
    }

    private async Task WaitUntilEmptyAsync(TimeSpan timeout, CancellationToken cancellationToken)
    {
        using var deadline = new Deadline(timeout, cancellationToken);
        var backoff = new Backoff();

        // A member may fork and exit during one walk, so it takes two empty ones.
        while (!deadline.Token.IsCancellationRequested && (Find().Count > 0 || !IsReaped() || Find().Count > 0))
        {
            await backoff.DelayAsync(deadline.Token).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }

        bool IsReaped() => child.TryReap() && child.Parent?.TryReap() != false;
    }

    private bool IsSupervisor(ProcessStat process) => process.Pid == child.Parent?.Pid;

    private void SendToGroup(ProcessStat process, Signal signal)
    {
        if (process.Group > 1 && process.Group != child.Parent?.Pid && process.Group != ProcFs.GroupOf(0))
        {
            ProcessHandle.SignalGroup(process.Group, (int)signal);
        }
    }

    /// <summary>All members, zombies too. Each is visited before its children are listed.</summary>
    private List<ProcessStat> Walk(Action<ProcessStat>? visit)
    {
        if (!ProcFs.IsUsable)
        {
            return [];
        }

        var pending = new Queue<ProcessStat>(
            ProcFs.ReadStats(known.Select(seen => seen.Pid)).Where(now => known.Contains(now.Identity))
        );
        HashSet<int> sessions = [ProcFs.SessionOf(0)];
        foreach (ChildProcess? own in (ReadOnlySpan<ChildProcess?>)[child, child.Parent])
        {
            // Until it has been reaped, its pid is its own.
            if (own is not null && ProcFs.ReadStat(own.Pid) is { } stat && !own.TryReap())
            {
                pending.Enqueue(stat);
            }
        }

        foreach (int session in knownSessions.Union([child.SessionId]))
        {
            List<ProcessStat> members = MembersOf(session);
            if (StillOwns(session, members) && sessions.Add(session))
            {
                members.ForEach(pending.Enqueue);
            }
        }

        Dictionary<int, ProcessStat> found = [];
        while (pending.TryDequeue(out ProcessStat? process))
        {
            if (process.Pid != Environment.ProcessId && found.TryAdd(process.Pid, process))
            {
                visit?.Invoke(process);
                List<ProcessStat> children = ProcFs.ReadStats(ProcFs.ChildrenOf(process.Pid));
                children.FindAll(other => other.Parent == process.Pid).ForEach(pending.Enqueue);
                (sessions.Add(process.Session) ? MembersOf(process.Session) : []).ForEach(pending.Enqueue);
            }
        }

        known = [.. found.Values.Select(process => process.Identity)];
        knownSessions = [.. found.Values.Select(process => process.Session)];
        return [.. found.Values];
    }

    private bool StillOwns(int session, List<ProcessStat> members)
    {
        // The last walk was a moment ago. A new session with this id would have its leader still.
        if (knownSessions.Contains(session))
        {
            return members.TrueForAll(other => other.Pid != session || known.Contains(other.Identity));
        }

        // A session is only ever inherited, so a process older than the child's exit is in no later one.
        return !child.TryReap() || members.Exists(other => other.StartTicks < child.OwnedPidAt || HasSlaveOpen(other));
    }

    // Once the master is closed, the name may be another terminal's.
    private bool HasSlaveOpen(ProcessStat process) =>
        terminal.Name.Length > 0
        && Files.Stat(terminal.Name, out FileStatus slave) == 0
        && ProcFs.HasOpen(process.Pid, slave.IsSameFile)
        && terminal.Stream.CanRead;

    private static List<ProcessStat> MembersOf(int session) =>
        ProcFs.ReadStats(ProcFs.InSession(session)).FindAll(process => process.Session == session);
}

using Pty.Core.Interop;
using Pty.Core.IO;

namespace Pty.Core.Processes;

/// <summary>Sends a signal to a set of a child's processes, and to no unrelated process.</summary>
internal static class SessionSignals
{
    /// <summary>Returns whether any process got the signal.</summary>
    public static bool Send(ChildProcess child, PtyPair terminal, Signal signal, SignalTarget target) =>
        target switch
        {
            SignalTarget.Process => child.Send(signal),
            SignalTarget.ProcessGroup => SendToOwnGroup(child, terminal, signal),
            SignalTarget.ForegroundGroup => SendToForeground(child, terminal, signal),
            SignalTarget.Session => SendToSession(child, terminal, signal),
            _ => throw new ArgumentOutOfRangeException(nameof(target), target, "This is no SignalTarget."),
        };

    /// <summary>See <see cref="PtyProcess.StopAsync"/>.</summary>
    public static async Task<ExitStatus> StopAsync(
        ChildProcess child,
        PtyPair terminal,
        TimeSpan gracePeriod,
        Signal signal,
        CancellationToken cancellationToken
    )
    {
        using var deadline = new Deadline(gracePeriod, cancellationToken);
        SendToSession(child, terminal, signal);
        SendToSession(child, terminal, Signal.SIGCONT);
        await WaitUntilEmptyAsync(child, terminal, deadline.Token)
            .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await SessionKiller.KillAndWaitAsync(child, terminal).ConfigureAwait(false);
        cancellationToken.ThrowIfCancellationRequested();
        return await child.Exit.ConfigureAwait(false);
    }

    private static async Task WaitUntilEmptyAsync(ChildProcess child, PtyPair terminal, CancellationToken deadline)
    {
        await child.Exit.WaitAsync(deadline).ConfigureAwait(false);
        await (child.Containment?.Empty.WaitAsync(deadline) ?? Task.CompletedTask).ConfigureAwait(false);
        var backoff = new Backoff();
        while (FindOthers(child, terminal).Count > 0)
        {
            await backoff.DelayAsync(deadline).ConfigureAwait(false);
        }
    }

    private static bool SendToOwnGroup(ChildProcess child, PtyPair terminal, Signal signal) =>
        child.Send(signal, wholeGroup: true)
        || SendToEach(FindOthers(child, terminal).FindAll(other => other.Group == child.Pid), signal);

    private static bool SendToForeground(ChildProcess child, PtyPair terminal, Signal signal)
    {
        if (terminal.ForegroundProcessGroup is not (> 1 and int group) || terminal.SessionId is not { } session)
        {
            return false;
        }

        if (group == child.Pid)
        {
            return SendToOwnGroup(child, terminal, signal);
        }

        // The pty still names a group whose last member has exited, and by now that number could be reused.
        bool isInSession = IsInSession(group) || (ProcFs.IsUsable && ProcFs.InGroup(group).Exists(IsInSession));
        int result = isInSession ? ProcessHandle.SignalGroup(group, (int)signal) : -Errno.ESRCH;
        return result != -Errno.ESRCH && PtyException.Check(result, $"send {signal} to process group {group}") == 0;

        bool IsInSession(int pid) => ProcFs.SessionOf(pid) == session;
    }

    /// <summary>The child's group gets one signal, which also reaches a process that is being forked.</summary>
    private static bool SendToSession(ChildProcess child, PtyPair terminal, Signal signal)
    {
        List<ProcessStat> others = FindOthers(child, terminal);
        bool hasReachedGroup = child.Send(signal, wholeGroup: true);
        others.RemoveAll(other => hasReachedGroup && other.Group == child.Pid);
        return SendToEach(others, signal) || hasReachedGroup;
    }

    private static bool SendToEach(List<ProcessStat> processes, Signal signal)
    {
        bool hasReachedAny = false;
        foreach (ProcessStat process in processes)
        {
            hasReachedAny |= SessionKiller.Send(process, signal);
        }

        return hasReachedAny;
    }

    /// <summary>The living processes, other than the child, in its session or its containment.</summary>
    private static List<ProcessStat> FindOthers(ChildProcess child, PtyPair terminal)
    {
        List<ProcessStat> members = child.Containment?.FindDescendants() ?? FindSessionMembers(child, terminal);
        return members.FindAll(member => member.Pid != child.Pid && !member.IsZombie);
    }

    private static List<ProcessStat> FindSessionMembers(ChildProcess child, PtyPair terminal)
    {
        List<int> pids = ProcFs.IsUsable ? ProcFs.InSession(child.Pid) : [];
        List<ProcessStat> members =
        [
            .. pids.Select(ProcFs.ReadStat).OfType<ProcessStat>().Where(member => member.Session == child.Pid),
        ];

        // Once the child has been reaped, an unrelated session can have its id.
        bool isOurs =
            !child.TryReap() || members.Exists(member => SessionKiller.IsProvablyInSession(member, child, terminal));
        return isOurs ? members : [];
    }
}

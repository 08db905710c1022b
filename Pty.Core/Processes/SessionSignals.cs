using Pty.Core.Interop;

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
            SignalTarget.Session => new ChildTree(child, terminal).Send(signal, member =>
                child.ContainsDescendants || member.Session == child.SessionId
            ),
            _ => throw new ArgumentOutOfRangeException(nameof(target), target, "This is no SignalTarget."),
        };

    private static bool SendToOwnGroup(ChildProcess child, PtyPair terminal, Signal signal) =>
        child.Send(signal, wholeGroup: true)
        || new ChildTree(child, terminal).Send(signal, member => member.Group == child.Pid);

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
}

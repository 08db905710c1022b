using Pty.Core.Interop;

namespace Pty.Core.Processes;

/// <summary>
/// Tells when the processes that a command has left behind have printed what they had, as the tee in
/// <c>exec &gt; &gt;(tee log)</c> has a moment after the command's exit. Read the pty between two checks.
/// </summary>
internal sealed class IdleCheck
{
    /// <summary>How long to wait for a process that stays busy.</summary>
    public static readonly TimeSpan MaxWait = TimeSpan.FromMilliseconds(250);

    private (int Pid, long CpuTime)[] last = [];

    /// <summary>Whether all of them sleep, and none has run since the last check, so that none has woken another.</summary>
    public bool AreIdle(List<int> processes)
    {
        (int Pid, long CpuTime)[] before = last;
        bool areAsleep = processes.TrueForAll(IsAsleep);
        last = [.. processes.Order().Select(pid => (pid, ProcFs.CpuTime(pid)))];
        return areAsleep && last.SequenceEqual(before);
    }

    private static bool IsAsleep(int pid) =>
        ProcFs.Threads(pid, out _).TrueForAll(thread => ProcFs.ReadThreadState(pid, thread)?.State is not ('R' or 'D'));
}

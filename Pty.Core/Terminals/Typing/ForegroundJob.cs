using Pty.Core.Interop;

namespace Pty.Core.Terminals;

/// <summary>What /proc tells of a terminal's foreground job even where it hides the job's system calls.</summary>
internal static class ForegroundJob
{
    /// <summary>Whether any of its threads is at work.</summary>
    public static bool IsRunning(PtyPair terminal) => Members(terminal).Exists(ProcFs.HasRunningThread);

    /// <summary>
    /// A number that changes when the job wakes from a sleep or makes many system calls, and stays as it is during one
    /// long sleep or computation.
    /// </summary>
    public static long Activity(PtyPair terminal)
    {
        const int TicksThatCount = 10;
        long sum = 0;
        foreach (int pid in Members(terminal))
        {
            long systemTicks = ProcFs.ReadStat(pid)?.SystemTicks ?? 0;
            sum +=
                pid + ProcFs.ReadLastNumber(pid, "status", "voluntary_ctxt_switches") + (systemTicks / TicksThatCount);
        }

        return sum;
    }

    public static List<int> Members(PtyPair terminal)
    {
        try
        {
            return terminal.ForegroundProcessGroup is { } group && ProcFs.IsUsable ? ProcFs.InGroup(group) : [];
        }
        catch (IOException e) when (e is not PtyException)
        {
            return [];
        }
    }
}

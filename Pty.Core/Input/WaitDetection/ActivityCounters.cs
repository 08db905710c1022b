using Pty.Core.Interop;

namespace Pty.Core.Input;

/// <summary>The counters that /proc shows even for processes that may not be inspected.</summary>
/// <param name="IsRunning">Whether any thread is running, or in uninterruptible sleep.</param>
/// <param name="OfAllThreads">A number that changes whenever a thread has woken, or a process has come or gone.</param>
/// <param name="OfMainThreads">
/// The same for main threads only, which leaves out a runtime's background threads. It also changes during a long
/// series of system calls.
/// </param>
/// <param name="OfProcesses">
/// A number that changes whenever a process has started or exited, even between two samples.
/// </param>
internal readonly record struct ActivityCounters(
    bool IsRunning,
    long OfAllThreads,
    long OfMainThreads,
    long OfProcesses
)
{
    private const int TicksThatCount = 10;

    /// <param name="pids">The processes.</param>
    /// <param name="isPipeLocked">
    /// Whether one is blocked in splice(2), which leaves the pipe's reader in state D, as if it waited for a disk.
    /// </param>
    public static ActivityCounters Take(List<int> pids, bool isPipeLocked)
    {
        // Work can pass from a thread that has not been read yet to one that has. A second pass shows that.
        ActivityCounters first = TakeOnce(pids, isPipeLocked, out int threads);
        if (first.IsRunning || threads <= 1)
        {
            return first;
        }

        ActivityCounters second = TakeOnce(pids, isPipeLocked, out _);
        return second with { IsRunning = second != first };
    }

    private static ActivityCounters TakeOnce(List<int> pids, bool isPipeLocked, out int threads)
    {
        bool isRunning = false;
        long ofAll = 0;
        long ofMain = 0;
        long ofProcesses = 0;
        threads = 0;
        foreach (int pid in pids)
        {
            ProcessStat? process = ProcFs.ReadStat(pid);
            ofMain += (process?.SystemTicks ?? 0) / TicksThatCount;
            ofProcesses += pid + (process?.ChildFaults ?? 0);
            foreach (int thread in ProcFs.Threads(pid, out _))
            {
                (char state, long sleeps) = ProcFs.ReadThreadState(pid, thread) ?? default;
                isRunning |= state == 'R' || (state == 'D' && !isPipeLocked);
                ofAll += thread + sleeps;
                ofMain += thread == pid ? thread + sleeps : 0;
                threads++;
            }
        }

        return new ActivityCounters(isRunning, ofAll, ofMain, ofProcesses);
    }
}

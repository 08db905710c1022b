using Pty.Core.Interop;

namespace Pty.Core.Terminals;

/// <summary>The signs of life that /proc gives even of processes that may not be inspected.</summary>
/// <param name="IsComputing">Whether any thread is at work.</param>
/// <param name="OfAllThreads">A number that changes whenever a thread has woken, or a process has come or gone.</param>
/// <param name="OfMainThreads">
/// The same without a runtime's housekeeping. It also changes during a long run of system calls.
/// </param>
/// <param name="OfProcesses">A number that changes whenever a process has come or gone, even between two looks.</param>
internal readonly record struct Pulse(bool IsComputing, long OfAllThreads, long OfMainThreads, long OfProcesses)
{
    private const int TicksThatCount = 10;

    /// <param name="pids">The processes.</param>
    /// <param name="isPipeLocked">
    /// Whether one sleeps in a splice, which keeps a pipe's reader in the state that otherwise means a disk.
    /// </param>
    public static Pulse Take(List<int> pids, bool isPipeLocked)
    {
        // Work can pass from a thread not yet looked at to one that was. It then shows in a second round.
        Pulse first = TakeOnce(pids, isPipeLocked, out int threads);
        if (first.IsComputing || threads <= 1)
        {
            return first;
        }

        Pulse second = TakeOnce(pids, isPipeLocked, out _);
        return second with { IsComputing = second != first };
    }

    private static Pulse TakeOnce(List<int> pids, bool isPipeLocked, out int threads)
    {
        bool isComputing = false;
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
                (char state, long sleeps) = ProcFs.ReadPulse(pid, thread) ?? default;
                isComputing |= state == 'R' || (state == 'D' && !isPipeLocked);
                ofAll += thread + sleeps;
                ofMain += thread == pid ? thread + sleeps : 0;
                threads++;
            }
        }

        return new Pulse(isComputing, ofAll, ofMain, ofProcesses);
    }
}

using System.Diagnostics;
using Pty.Core.Interop;

namespace Pty.Core.IO;

/// <summary>
/// Decides whether an asynchronous operation that met EAGAIN spins briefly before it sleeps. A wake-up through the event
/// loop and the thread pool costs more than a fast child takes to respond. Only the holder of a direction's semaphore
/// uses its policy.
/// </summary>
internal struct SpinPolicy
{
    private static readonly long SpinLimit = Microseconds(250);

    // A yield of this length gave a time slice to other work. A thread that slept would have been woken ahead of it.
    private static readonly long PreemptionThreshold = Microseconds(1000);

    private static readonly long PauseAfterPreemption = Microseconds(200_000);

    // At most one thread in the process spins.
    private static int spinning;
    private static long lastToWait;
    private static long busyUntil;

    private long waitStarted;
    private bool wakesFast;

    /// <summary>Call at the start of each wait. After true, call <see cref="End"/>.</summary>
    public bool TryBegin(long terminal)
    {
        // When several ptys wait in turn, the CPU is better spent on the next of them.
        bool alone = lastToWait == terminal;
        lastToWait = terminal;
        waitStarted = Stopwatch.GetTimestamp();

        bool isCpuIdle = waitStarted >= busyUntil && ThreadPool.PendingWorkItemCount == 0;
        bool isWorthIt = alone && wakesFast && isCpuIdle;
        return isWorthIt && Interlocked.Exchange(ref spinning, 1) == 0;
    }

    /// <summary>Calls sched_yield, so that the child can run, and returns whether to try again.</summary>
    public readonly bool Pause()
    {
        long before = Stopwatch.GetTimestamp();
        if (before - waitStarted > SpinLimit)
        {
            return false;
        }

        CurrentProcess.Yield();
        long after = Stopwatch.GetTimestamp();
        if (after - before > PreemptionThreshold)
        {
            busyUntil = after + PauseAfterPreemption;
        }

        return true;
    }

    public static void End() => Volatile.Write(ref spinning, 0);

    public void NoteWake() => wakesFast = Stopwatch.GetTimestamp() - waitStarted < SpinLimit;

    private static long Microseconds(int count) => Stopwatch.Frequency * count / 1_000_000;
}

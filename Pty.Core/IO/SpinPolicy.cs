using System.Diagnostics;
using Pty.Core.Interop;

namespace Pty.Core.IO;

/// <summary>
/// Decides whether an operation that met EAGAIN keeps trying for a moment before it sleeps. Waking costs more than
/// a prompt child takes to answer. Only the holder of a lane's turn uses its policy.
/// </summary>
internal struct SpinPolicy
{
    private static readonly long SpinLimit = Microseconds(50);

    private static readonly long PromptWake = Microseconds(250);

    // A yield of this length gave a time slice to other work. A thread that slept would have been woken ahead of it.
    private static readonly long LostSlice = Microseconds(1000);

    private static readonly long RestAfterLostSlice = Microseconds(200_000);

    // At most one thread in the process spins.
    private static int spinning;
    private static long lastToWait;
    private static long busyUntil;

    private long waitStarted;
    private bool answersPromptly;

    /// <summary>Call at the start of each wait. After true, call <see cref="End"/>.</summary>
    public bool TryBegin(long terminal)
    {
        // When terminals take turns to wait, the processor is better spent on the next of them.
        bool alone = lastToWait == terminal;
        lastToWait = terminal;
        waitStarted = Stopwatch.GetTimestamp();

        bool hasRoom = waitStarted >= busyUntil && ThreadPool.PendingWorkItemCount == 0;
        bool isWorthIt = alone && answersPromptly && hasRoom;
        return isWorthIt && Interlocked.Exchange(ref spinning, 1) == 0;
    }

    /// <summary>Offers the processor to the child, and returns whether to try again.</summary>
    public readonly bool Pause()
    {
        long before = Stopwatch.GetTimestamp();
        if (before - waitStarted > SpinLimit)
        {
            return false;
        }

        Self.Yield();
        long after = Stopwatch.GetTimestamp();
        if (after - before > LostSlice)
        {
            busyUntil = after + RestAfterLostSlice;
        }

        return true;
    }

    public static void End() => Volatile.Write(ref spinning, 0);

    public void NoteWake() => answersPromptly = Stopwatch.GetTimestamp() - waitStarted < PromptWake;

    private static long Microseconds(int count) => Stopwatch.Frequency * count / 1_000_000;
}

using System.Diagnostics;
using Pty.Core.Interop;

namespace Pty.Core.Input;

/// <summary>
/// Follows a job from sample to sample: how long it has slept, when it has woken up, and when it has written. A
/// wake-up is activity after a sample that found the job asleep. Work that lasts over many samples is one wake-up.
/// </summary>
internal sealed class JobActivityTracker
{
    private ActivityCounters? lastCounters;
    private long lastWritten;
    private bool hasSleptSinceWakeUp;

    // Stopwatch timestamps.
    private long? asleepSince;
    private long lastAsleep;
    private long? lastWakeUp;
    private long? secondLastWakeUp;
    private long seriesStart;
    private long silentSince;

    public void NoteWork() => asleepSince = null;

    /// <summary>Records a sample, and returns it with the job's times filled in.</summary>
    public InputWaitSample Add(InputWaitSample sample, ActivityCounters counters, long lastTyped, bool isInTimedSleep)
    {
        long now = Stopwatch.GetTimestamp();
        if (sample.HasUnreadInput || sample.IsRunning)
        {
            asleepSince = null;
        }
        else if (asleepSince is null || asleepSince < lastTyped)
        {
            asleepSince = now;
        }

        if (Since(lastWakeUp, now) > InputTimings.MaxWakeUpGap)
        {
            seriesStart = now;
        }

        // A script that runs one program after another is not polling, unless it sleeps between them.
        bool isMovingOn = counters.OfProcesses != lastCounters?.OfProcesses && !isInTimedSleep;
        if (hasSleptSinceWakeUp && HasRun(counters, sample) && !isMovingOn)
        {
            secondLastWakeUp = lastWakeUp;
            lastWakeUp = lastAsleep;
            hasSleptSinceWakeUp = false;
        }

        lastCounters = counters;
        if (!sample.IsRunning)
        {
            lastAsleep = now;
            hasSleptSinceWakeUp = true;
        }

        return sample with
        {
            SleepTime = Stopwatch.GetElapsedTime(asleepSince ?? now, now),
            SinceSecondLastWakeUp = Since(secondLastWakeUp, now),
            WakeUpSeriesTime = Stopwatch.GetElapsedTime(seriesStart, now),
        };
    }

    /// <summary>A timestamp no earlier than the job's last write. It is now where /proc/PID/io is missing.</summary>
    public long LastWrite(List<int> pids)
    {
        long written = pids.Sum(pid => ProcFs.ReadLastNumber(pid, "io", "wchar"));
        if (written != lastWritten || written == 0)
        {
            lastWritten = written;
            silentSince = Stopwatch.GetTimestamp();
        }

        return silentSince;
    }

    private static TimeSpan Since(long? timestamp, long now) =>
        timestamp is { } then ? Stopwatch.GetElapsedTime(then, now) : TimeSpan.MaxValue;

    /// <summary>Any thread may poll for keys. In canonical mode, the others are taken for a runtime's own.</summary>
    private bool HasRun(ActivityCounters counters, InputWaitSample sample) =>
        sample.IsCanonical
            ? counters.OfMainThreads != lastCounters?.OfMainThreads
            : counters.OfAllThreads != lastCounters?.OfAllThreads;
}

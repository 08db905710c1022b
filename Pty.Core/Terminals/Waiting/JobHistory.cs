using System.Diagnostics;
using Pty.Core.Interop;

namespace Pty.Core.Terminals;

/// <summary>Follows a job from look to look: how long it has rested, and when it has woken or written.</summary>
internal sealed class JobHistory
{
    private static readonly TimeSpan SlowestPolling = TimeSpan.FromSeconds(1.2);

    private Pulse? lastPulse;
    private long lastWritten;

    // Timestamps.
    private long lookedAt;
    private long? restingSince;
    private long? restedAt;
    private long? wokeAfter;
    private long? lastBrokenRest;
    private long? earlierBrokenRest;
    private long wakingSince;
    private long silentSince;

    public void NoteWork() => restingSince = null;

    /// <summary>Takes in a look, and returns it with the job's clocks.</summary>
    public Evidence Add(Evidence seen, Pulse pulse, long lastTyped, bool isPausing)
    {
        long now = Stopwatch.GetTimestamp();
        if (seen.HasUnreadInput || seen.IsComputing)
        {
            restingSince = null;
        }
        else if (restingSince is null || restingSince < lastTyped)
        {
            restingSince = now;
        }

        // A job that polls also rests. One that only works, as a runtime that starts, is on its way.
        if (Since(wokeAfter, now) > SlowestPolling || Since(restedAt, now) > SlowestPolling)
        {
            wakingSince = now;
        }

        // A script that runs one program after another is on its way, unless it pauses between them.
        bool isMovingOn = pulse.OfProcesses != lastPulse?.OfProcesses && !isPausing;
        if (HasWoken(pulse, seen.Mode) && !isMovingOn)
        {
            NoteWaking();
        }

        lastPulse = pulse;
        lookedAt = now;
        restedAt = seen.IsComputing ? restedAt : now;
        return seen with
        {
            Rest = Stopwatch.GetElapsedTime(restingSince ?? now, now),
            SinceWakingTwice = Since(earlierBrokenRest, now),
            Restlessness = Stopwatch.GetElapsedTime(wakingSince, now),
        };
    }

    /// <summary>A timestamp, no earlier than the job's last write. It is now where the kernel does not count.</summary>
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

    /// <summary>Work that goes on from look to look has broken only one rest.</summary>
    private void NoteWaking()
    {
        wokeAfter = lookedAt;
        if (restedAt != lastBrokenRest)
        {
            earlierBrokenRest = lastBrokenRest;
            lastBrokenRest = restedAt;
        }
    }

    /// <summary>
    /// Any thread may poll for keys. In a job that has not asked for those, the others only keep house.
    /// </summary>
    private bool HasWoken(Pulse pulse, Mode mode) =>
        lastPulse is { } last
        && (mode >= Mode.Keys ? pulse.OfAllThreads != last.OfAllThreads : pulse.OfMainThreads != last.OfMainThreads);
}

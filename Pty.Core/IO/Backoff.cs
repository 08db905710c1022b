using System.Diagnostics;
using Pty.Core.Interop;

namespace Pty.Core.IO;

/// <summary>The delays between polls of something that raises no event. They grow with the time waited.</summary>
internal sealed class Backoff(int maxMilliseconds = 50)
{
    private static readonly TimeSpan SpinDuration = TimeSpan.FromMicroseconds(300);

    private readonly long started = Stopwatch.GetTimestamp();

    public TimeSpan Elapsed => Stopwatch.GetElapsedTime(started);

    /// <summary>Whether a delay is still only a sched_yield.</summary>
    public bool IsSpinning => Elapsed < SpinDuration;

    public int NextDelayMilliseconds => (int)Math.Clamp(Elapsed.TotalMilliseconds / 4, 1, maxMilliseconds);

    public Task DelayAsync(CancellationToken cancellationToken)
    {
        // A fast program is done long before the shortest timer would fire.
        if (IsSpinning && !cancellationToken.IsCancellationRequested)
        {
            CurrentProcess.Yield();
            return Task.CompletedTask;
        }

        return Task.Delay(NextDelayMilliseconds, cancellationToken);
    }
}

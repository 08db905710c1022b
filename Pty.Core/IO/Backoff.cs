using System.Diagnostics;
using Pty.Core.Interop;

namespace Pty.Core.IO;

/// <summary>
/// The pauses between looks at something that announces itself with no event. They grow with the wait.
/// </summary>
internal sealed class Backoff(int longestMilliseconds = 50)
{
    private static readonly TimeSpan Busy = TimeSpan.FromMicroseconds(300);

    private readonly long started = Stopwatch.GetTimestamp();

    public TimeSpan Elapsed => Stopwatch.GetElapsedTime(started);

    /// <summary>Whether a pause is still no more than a yield of the processor.</summary>
    public bool IsSpinning => Elapsed < Busy;

    public Task PauseAsync(CancellationToken cancellationToken)
    {
        // A prompt program is done long before the shortest timer.
        TimeSpan elapsed = Elapsed;
        if (elapsed < Busy && !cancellationToken.IsCancellationRequested)
        {
            Self.Yield();
            return Task.CompletedTask;
        }

        return Task.Delay((int)Math.Clamp(elapsed.TotalMilliseconds / 4, 1, longestMilliseconds), cancellationToken);
    }
}

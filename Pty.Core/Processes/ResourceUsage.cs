using Pty.Core.Interop;

namespace Pty.Core;

/// <summary>What a child used, together with the descendants that it waited for, as in getrusage(2).</summary>
/// <param name="UserTime">The CPU time in user mode.</param>
/// <param name="SystemTime">The CPU time in the kernel.</param>
/// <param name="PeakMemoryBytes">
/// The largest resident set of any one of those processes. Null if that was not clearly above the host's own peak: the
/// kernel carries the host's peak over exec, so a smaller figure cannot be known.
/// </param>
public readonly record struct ResourceUsage(TimeSpan UserTime, TimeSpan SystemTime, long? PeakMemoryBytes)
{
    internal static ResourceUsage From(Rusage usage, long hostPeakBytes)
    {
        // The kernel counts resident pages per CPU, so two readings of the host's peak can differ a little.
        long margin = (4L + Environment.ProcessorCount) << 20;
        long peak = usage.ru_maxrss << 10;
        return new ResourceUsage(
            ToTimeSpan(usage.ru_utime),
            ToTimeSpan(usage.ru_stime),
            peak - margin > hostPeakBytes ? peak : null
        );
    }

    private static TimeSpan ToTimeSpan(Timeval time) => TimeSpan.FromSeconds(time.tv_sec, microseconds: time.tv_usec);
}

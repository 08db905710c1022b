using System.Diagnostics;
using Pty.Core.Interop;

namespace Pty.Core.IO;

/// <summary>
/// The event loop's timers. .NET's own timers need a thread and the thread pool, which a host that is starved or out of
/// processes does not have, and children must be killed and reaped even then. A timer cannot be cancelled, so its
/// action checks whether it is still wanted.
/// </summary>
/// <param name="wakeEvent">An eventfd that interrupts the loop's sleep.</param>
internal sealed class TimerQueue(int wakeEvent)
{
    private readonly Lock gate = new();
    private PriorityQueue<Action, long>? queue;

    /// <summary>Milliseconds on the monotonic clock.</summary>
    public static long Now => Stopwatch.GetTimestamp() / (Stopwatch.Frequency / 1000);

    public void Add(long due, Action action)
    {
        bool first;
        lock (gate)
        {
            queue ??= new();
            first = !queue.TryPeek(out _, out long earliest) || due < earliest;
            queue.Enqueue(action, due);
        }

        if (first)
        {
            Fd.SignalEventFd(wakeEvent);
        }
    }

    /// <summary>
    /// Runs the timers that are due, and returns the milliseconds until the next, or <see cref="Timeout.Infinite"/>.
    /// </summary>
    public int RunDue()
    {
        long now = Now;
        while (true)
        {
            Action action;
            lock (gate)
            {
                if (queue is null || !queue.TryPeek(out _, out long due))
                {
                    return Timeout.Infinite;
                }

                if (due > now)
                {
                    return (int)Math.Min(due - now, int.MaxValue);
                }

                action = queue.Dequeue();
            }

            action();
        }
    }
}

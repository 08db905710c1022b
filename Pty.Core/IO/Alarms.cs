using System.Diagnostics;
using Pty.Core.Interop;

namespace Pty.Core.IO;

/// <summary>
/// The event loop's timers. The runtime's own need a thread and the thread pool, which a host that is starved or out of
/// processes does not have, and children must be killed and reaped even then. An alarm cannot be cancelled, so its
/// action checks whether it is still wanted.
/// </summary>
/// <param name="wakeEvent">An eventfd that interrupts the loop's sleep.</param>
internal sealed class Alarms(int wakeEvent)
{
    private readonly Lock gate = new();
    private PriorityQueue<Action, long>? queue;

    /// <summary>Milliseconds on a clock that never goes back.</summary>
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
            Fd.SetEvent(wakeEvent);
        }
    }

    /// <summary>
    /// Runs what is due, and returns the milliseconds until the next alarm, or <see cref="Timeout.Infinite"/>.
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
                    return (int)(due - now);
                }

                action = queue.Dequeue();
            }

            action();
        }
    }
}

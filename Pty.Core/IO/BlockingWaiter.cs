using Microsoft.Win32.SafeHandles;
using Pty.Core.Interop;

namespace Pty.Core.IO;

/// <summary>
/// Puts a thread to sleep until its lane may move. At first it sleeps on the master itself, which takes one wake-up.
/// Neither Dispose nor Thread.Interrupt can reach it there, so a longer wait is handed to the event loop. That wakes it
/// directly, and a starved thread pool cannot hold it up.
/// </summary>
internal sealed class BlockingWaiter(Lane lane, SafeFileHandle master) : IWaiter
{
    // After a wait of this length, the event loop's wake-up no longer counts.
    private static readonly TimeSpan OwnSleep = TimeSpan.FromMilliseconds(2);

    private readonly object gate = new();
    private bool woken;

    public void Wait()
    {
        if (SleepOnMaster() || !lane.Readiness.TryPark(this, lane.IsWriting, CancellationToken.None))
        {
            return;
        }

        try
        {
            lock (gate)
            {
                if (!woken)
                {
                    Monitor.Wait(gate);
                }
            }
        }
        finally
        {
            // Thread.Interrupt ends the sleep with the place still taken.
            lane.Readiness.Interrupt(this);
            woken = false;
        }
    }

    public void Wake()
    {
        lock (gate)
        {
            woken = true;
            Monitor.Pulse(gate);
        }
    }

    private bool SleepOnMaster()
    {
        using var lease = new FdLease(master);
        return Fd.Poll(lease.Fd, lane.IsWriting ? Constants.POLLOUT : Constants.POLLIN, OwnSleep) != 0;
    }
}

using Microsoft.Win32.SafeHandles;
using Pty.Core.Interop;

namespace Pty.Core.IO;

/// <summary>
/// Blocks a thread until the master may be ready. At first it calls poll on the master itself, which costs one wake-up.
/// Neither Dispose nor Thread.Interrupt can end that poll, so a longer wait goes through the event loop. The loop wakes
/// the thread directly, so a starved thread pool cannot delay it.
/// </summary>
internal sealed class BlockingWaiter(IoDirection direction, SafeFileHandle master) : IWaiter
{
    // After a wait of this length, the cost of the event loop's extra wake-up is negligible.
    private static readonly TimeSpan DirectPollTimeout = TimeSpan.FromMilliseconds(2);

    private readonly object gate = new();
    private bool woken;

    public void Wait(ChildLifetime? child)
    {
        bool isReady = !direction.IsWaitingForReopen && PollMaster();
        if (isReady || !direction.TryAddWaiter(this, child, CancellationToken.None))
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
            // Thread.Interrupt ends the wait while this waiter is still registered.
            direction.Registration.Interrupt(this);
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

    private bool PollMaster()
    {
        using var lease = new FdLease(master);
        return Fd.Poll(lease.Fd, direction.IsWriting ? Constants.POLLOUT : Constants.POLLIN, DirectPollTimeout) != 0;
    }
}

namespace Pty.Core.IO;

/// <summary>
/// Puts a thread to sleep until its lane may move. The event loop wakes it directly, so a starved thread pool cannot
/// hold it up.
/// </summary>
internal sealed class BlockingWaiter(Lane lane) : IWaiter
{
    private readonly object gate = new();
    private bool woken;

    public void Wait()
    {
        if (!lane.Readiness.TryPark(this, lane.IsWriting, CancellationToken.None))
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
}

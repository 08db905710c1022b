using Microsoft.Win32.SafeHandles;
using Pty.Core.Interop;
using static Pty.Core.Interop.Constants;

namespace Pty.Core.IO;

internal interface IWaiter
{
    /// <summary>Tells the waiter to try again. It promises nothing: the waiter finds out why.</summary>
    void Wake();
}

/// <summary>
/// Where a master's one reader and one writer wait. Readiness, cancellation and disposal all end a wait the same way,
/// by taking the waiter from its place under the lock, so each wait ends exactly once.
/// </summary>
internal sealed class Readiness(SafeFileHandle master, Type owner) : IEventTarget
{
    private readonly Lock gate = new();
    private IWaiter? reader;
    private IWaiter? writer;
    private bool registered;
    private volatile bool closed;

    public long Key { get; } = EventLoop.NewKey();

    public bool IsClosed => closed;

    public void ThrowIfClosed() => ObjectDisposedException.ThrowIf(closed, owner);

    /// <summary>False, and no wake will follow, if the token is cancelled or the stream is closed.</summary>
    public bool TryPark(IWaiter waiter, bool writing, CancellationToken cancellationToken)
    {
        EventLoop.EnsureStarted();
        lock (gate)
        {
            if (closed || cancellationToken.IsCancellationRequested)
            {
                return false;
            }

            ref IWaiter? place = ref writing ? ref writer : ref reader;
            place = waiter;
            int result = Request();
            if (result < 0)
            {
                place = null;
                WakeAll();
                ObjectDisposedException.ThrowIf(master.IsClosed, master);
                throw result == -Errno.ENOSPC
                    ? new PtyException(
                        "Cannot wait for the terminal: no epoll watch is left. Raise fs.epoll.max_user_watches.",
                        -result
                    )
                    : PtyException.For("wait for the terminal", -result);
            }

            return true;
        }
    }

    /// <summary>Wakes <paramref name="waiter"/> if it is waiting.</summary>
    public void Interrupt(IWaiter waiter)
    {
        lock (gate)
        {
            if (reader == waiter)
            {
                Wake(ref reader);
            }
            else if (writer == waiter)
            {
                Wake(ref writer);
            }

            if (reader is null && writer is null)
            {
                EventLoop.Forget(Key);
            }
        }
    }

    public void Close()
    {
        lock (gate)
        {
            closed = true;
            WakeAll();
            EventLoop.Forget(Key);
        }
    }

    public void OnEvents(uint events)
    {
        lock (gate)
        {
            if ((events & (EPOLLIN | EPOLLHUP | EPOLLERR)) != 0)
            {
                Wake(ref reader);
            }

            if ((events & (EPOLLOUT | EPOLLHUP | EPOLLERR)) != 0)
            {
                Wake(ref writer);
            }

            // A waiter that cannot be served again meets the error itself when it next parks.
            if ((reader ?? writer) is not null && Request() < 0)
            {
                WakeAll();
            }
        }
    }

    private static void Wake(ref IWaiter? place)
    {
        IWaiter? waiter = place;
        place = null;
        waiter?.Wake();
    }

    private void WakeAll()
    {
        Wake(ref reader);
        Wake(ref writer);
    }

    private int Request()
    {
        try
        {
            using var lease = new FdLease(master);
            uint events = (reader is null ? 0 : EPOLLIN) | (writer is null ? 0 : EPOLLOUT);
            int result = EventLoop.Request(Key, this, lease.Fd, events, isNew: !registered);
            registered |= result == 0;
            return result;
        }
        catch (ObjectDisposedException)
        {
            return -Errno.EBADF;
        }
    }
}

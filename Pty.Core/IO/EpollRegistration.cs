using Microsoft.Win32.SafeHandles;
using Pty.Core.Interop;
using static Pty.Core.Interop.Constants;

namespace Pty.Core.IO;

internal interface IWaiter
{
    /// <summary>Tells the waiter to retry. The wake-up may be spurious.</summary>
    void Wake();
}

/// <summary>
/// A master's registration with the event loop, with one slot for a waiting reader and one for a writer. Readiness,
/// cancellation and disposal all end a wait by emptying its slot under the lock, so each wait ends exactly once.
/// </summary>
internal sealed class EpollRegistration(SafeFileHandle master, Type owner) : IEventTarget
{
    private readonly Lock gate = new();
    private IWaiter? reader;
    private IWaiter? writer;
    private volatile bool closed;

    public long Key { get; } = EventLoop.NewKey();

    public bool IsClosed => closed;

    public void ThrowIfClosed() => ObjectDisposedException.ThrowIf(closed, owner);

    /// <summary>Returns false, and no wake-up follows, if the wait would be over already.</summary>
    /// <param name="waiter">What to wake.</param>
    /// <param name="writing">Its direction.</param>
    /// <param name="child">If not null, this child's exit also ends the wait.</param>
    /// <param name="pollMilliseconds">If not null, a timer ends the wait, in place of epoll.</param>
    /// <param name="cancellationToken">The operation's token.</param>
    public bool TryAddWaiter(
        IWaiter waiter,
        bool writing,
        ChildLifetime? child,
        int? pollMilliseconds,
        CancellationToken cancellationToken
    )
    {
        EventLoop.EnsureStarted();
        lock (gate)
        {
            if (closed || cancellationToken.IsCancellationRequested || child is { HasExited: true })
            {
                return false;
            }

            ref IWaiter? slot = ref writing ? ref writer : ref reader;
            slot = waiter;
            if (pollMilliseconds is { } delay)
            {
                InterruptAfter(delay, waiter);
                return true;
            }

            int result = Request();
            if (result < 0)
            {
                slot = null;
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
                EventLoop.Unregister(Key);
            }
        }
    }

    /// <summary>Makes both waiters try again.</summary>
    public void InterruptAll()
    {
        lock (gate)
        {
            WakeAll();
            EventLoop.Unregister(Key);
        }
    }

    public void Close()
    {
        closed = true;
        InterruptAll();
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

            // If the registration cannot be rearmed, each waiter gets the error itself when it next waits.
            if ((reader ?? writer) is not null && Request() < 0)
            {
                WakeAll();
            }
        }
    }

    private static void Wake(ref IWaiter? slot)
    {
        IWaiter? waiter = slot;
        slot = null;
        waiter?.Wake();
    }

    // A method of its own, so that the closure is allocated only when it is needed.
    private void InterruptAfter(int milliseconds, IWaiter waiter) =>
        EventLoop.Schedule(TimerQueue.Now + milliseconds, () => Interrupt(waiter));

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
            return EventLoop.Request(Key, this, lease.Fd, events);
        }
        catch (ObjectDisposedException)
        {
            return -Errno.EBADF;
        }
    }
}

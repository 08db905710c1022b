using System.Runtime.CompilerServices;
using Pty.Core.Interop;
using static Pty.Core.Interop.Constants;

namespace Pty.Core.IO;

internal interface IEventTarget
{
    /// <summary>Runs on the event loop's thread, so it must not block, throw or run a caller's code.</summary>
    void OnEvents(uint events);
}

/// <summary>
/// The one thread that waits for every terminal and every exit. Each request yields one event, so the thread sleeps
/// through output that nobody is waiting for. It refers to a target only while a request is open, which keeps
/// pending operations alive and lets abandoned terminals be collected.
/// </summary>
internal static class EventLoop
{
    private static readonly Lock Gate = new();
    private static readonly Dictionary<long, IEventTarget> Targets = [];
    private static volatile int epoll = -1;
    private static Alarms? alarms;
    private static long lastKey;

    /// <summary>
    /// A key is never used again, so a late event cannot reach whoever has the descriptor's number by then.
    /// </summary>
    public static long NewKey() => Interlocked.Increment(ref lastKey);

    /// <summary>Starts the thread unless it runs. After a failure the next call tries again.</summary>
    public static void EnsureStarted()
    {
        if (epoll >= 0)
        {
            return;
        }

        lock (Gate)
        {
            if (epoll < 0)
            {
                epoll = Start();
            }
        }
    }

    /// <summary>
    /// Asks for one event. Returns 0 or -errno. <paramref name="isNew"/> is true until a request for this descriptor
    /// succeeds.
    /// </summary>
    public static int Request(long key, IEventTarget target, int fd, uint events, bool isNew)
    {
        lock (Gate)
        {
            Targets[key] = target;
        }

        int result = Epoll.Control(epoll, isNew ? EPOLL_CTL_ADD : EPOLL_CTL_MOD, fd, events | EPOLLONESHOT, key);
        if (result < 0)
        {
            Forget(key);
        }

        return result;
    }

    public static void Forget(long key)
    {
        lock (Gate)
        {
            Targets.Remove(key);
        }
    }

    /// <summary>
    /// Runs <paramref name="action"/> on the loop's thread, under the rules of <see cref="IEventTarget"/>, once
    /// <see cref="Alarms.Now"/> reaches <paramref name="due"/>.
    /// </summary>
    public static void At(long due, Action action) => alarms!.Add(due, action);

    private static int Start()
    {
        const string Action = "start the thread that waits for terminals";
        int fd = -1;
        int wake = -1;
        try
        {
            fd = PtyException.Check(Epoll.Create(), Action);
            wake = PtyException.Check(Fd.CreateEvent(), Action);

            // Edge-triggered, so that each write is one event and the counter never needs reading.
            PtyException.Check(Epoll.Control(fd, EPOLL_CTL_ADD, wake, EPOLLIN | EPOLLET, key: 0), Action);
            alarms = new Alarms(wake);
            new Thread(() => Run(fd)) { IsBackground = true, Name = "Pty.Core events" }.UnsafeStart();
            return fd;
        }
        catch (Exception e)
        {
            // The runtime reports every refusal to create a thread as a lack of memory. It needs a pipe for each.
            int errno = Fd.HasRoomFor(2) ? Errno.EAGAIN : Errno.EMFILE;
            Fd.Close(wake);
            Fd.Close(fd);
            if (e is PtyException)
            {
                throw;
            }

            throw PtyException.For(Action, errno);
        }
    }

    private static void Run(int fd)
    {
        var ready = new EpollEvent[256];
        while (true)
        {
            int count = PtyException.Check(Epoll.Wait(fd, ready, RunAlarms()), "wait for terminals");
            for (int i = 0; i < count; i++)
            {
                Dispatch(ready[i].Key, ready[i].Events);
            }
        }
    }

    // Inlined, the locals of these two would keep their last target alive for as long as the thread sleeps.
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static int RunAlarms()
    {
        try
        {
            return alarms!.RunDue();
        }
        catch (OutOfMemoryException)
        {
            return 1;
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void Dispatch(long key, uint events)
    {
        IEventTarget? target;
        lock (Gate)
        {
            Targets.Remove(key, out target);
        }

        try
        {
            target?.OnEvents(events);
        }
        catch (OutOfMemoryException)
        {
            // The pool has the work, but could not add a thread for it. This thread must go on reaping, which makes
            // room.
        }
    }
}

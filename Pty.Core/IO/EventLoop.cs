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
/// The one thread that waits, in epoll, for every pty and every child's exit. Requests are EPOLLONESHOT, so the thread
/// sleeps through output that nobody is waiting for. It references a target only while a request is open, which keeps
/// pending operations alive and lets abandoned ptys be collected.
/// </summary>
internal static class EventLoop
{
    private static readonly Lock Gate = new();
    private static readonly Dictionary<long, IEventTarget> Targets = [];
    private static object? starting;
    private static int epoll = -1;
    private static long lastKey;

    // Null until the thread has started.
    private static TimerQueue? timers;

    /// <summary>
    /// A key is never used again, so a late event cannot reach whoever has the file descriptor's number by then.
    /// </summary>
    public static long NewKey() => Interlocked.Increment(ref lastKey);

    /// <summary>Starts the thread unless it runs. After a failure the next call tries again.</summary>
    public static void EnsureStarted() => LazyInitializer.EnsureInitialized(ref timers, ref starting, Start);

    /// <summary>Asks for one event. Returns 0 or -errno.</summary>
    public static int Request(long key, IEventTarget target, int fd, uint events)
    {
        lock (Gate)
        {
            Targets[key] = target;
        }

        int result = Epoll.Control(epoll, EPOLL_CTL_MOD, fd, events | EPOLLONESHOT, key);
        if (result == -Errno.ENOENT)
        {
            result = Epoll.Control(epoll, EPOLL_CTL_ADD, fd, events | EPOLLONESHOT, key);
        }

        if (result < 0)
        {
            Unregister(key);
        }

        return result;
    }

    public static void Unregister(long key)
    {
        lock (Gate)
        {
            Targets.Remove(key);
        }
    }

    /// <summary>
    /// Runs <paramref name="action"/> on the loop's thread, under the rules of <see cref="IEventTarget"/>, once
    /// <see cref="TimerQueue.Now"/> reaches <paramref name="due"/>.
    /// </summary>
    public static void Schedule(long due, Action action) => timers!.Add(due, action);

    private static TimerQueue Start()
    {
        const string Action = "start the thread that waits for terminals";
        int wake = -1;
        try
        {
            epoll = PtyException.Check(Epoll.Create(), Action);
            wake = PtyException.Check(Fd.CreateEventFd(), Action);

            // Edge-triggered, so that each write is one event and the counter never needs reading.
            PtyException.Check(Epoll.Control(epoll, EPOLL_CTL_ADD, wake, EPOLLIN | EPOLLET, key: 0), Action);
            var queue = new TimerQueue(wake);
            new Thread(() => Run(queue)) { IsBackground = true, Name = "Pty.Core events" }.UnsafeStart();
            return queue;
        }
        catch (Exception e)
        {
            PtyException failure = e as PtyException ?? PtyException.ForThread(Action);
            Fd.Close(wake);
            Fd.Close(epoll);
            epoll = -1;
            throw failure;
        }
    }

    private static void Run(TimerQueue queue)
    {
        var ready = new EpollEvent[256];
        while (true)
        {
            int count = PtyException.Check(Epoll.Wait(epoll, ready, RunTimers(queue)), "wait for terminals");
            for (int i = 0; i < count; i++)
            {
                Dispatch(ready[i].Key, ready[i].Events);
            }
        }
    }

    // Inlined, the locals of these two would keep their last target alive for as long as the thread sleeps.
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static int RunTimers(TimerQueue queue)
    {
        try
        {
            return queue.RunDue();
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
            // The work item is queued, but the thread pool could not add a thread for it. This thread must continue to
            // reap children, which frees processes.
        }
    }
}

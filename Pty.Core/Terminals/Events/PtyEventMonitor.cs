using System.Collections.Concurrent;
using System.Diagnostics.CodeAnalysis;
using Pty.Core.Interop;
using Pty.Core.IO;
using static Pty.Core.Interop.Constants;

namespace Pty.Core.Terminals;

/// <summary>
/// Waits for the events of all ptys, in an epoll instance of its own that the event loop watches. A master must be
/// registered here edge-triggered, since it reports EPOLLHUP without end while its slave is closed; and one instance
/// cannot hold it a second time beside the streams' one-shot registration.
/// </summary>
[SuppressMessage("Design", "CA1001", Justification = "The one instance lasts as long as the process.")]
internal sealed class PtyEventMonitor : IEventTarget, IThreadPoolWorkItem
{
    private const string Action = "watch the terminal for events";
    private const long InotifyKey = 0;

    // The kernel announces TIOCPKT_STOP and TIOCPKT_START with an EPOLLIN wake-up, just as it does output. So output
    // wakes this monitor too, and a pause after each wake-up keeps that cheap.
    private const int PauseMilliseconds = 10;

    private static readonly Lock Gate = new();
    private static PtyEventMonitor? shared;

    private readonly ConcurrentDictionary<long, WeakReference<PtyEventSource>> sources = [];
    private readonly EpollEvent[] ready = new EpollEvent[64];
    private readonly long key = EventLoop.NewKey();
    private readonly int epoll = -1;
    private readonly Timer pause;

    private PtyEventMonitor()
    {
        using (ExecutionContext.SuppressFlow())
        {
            pause = new Timer(_ => Resume());
        }

        int inotify = -1;
        try
        {
            EventLoop.EnsureStarted();
            epoll = PtyException.Check(Epoll.Create(), Action);
            inotify = Inotify.Create();
            if (inotify == -Errno.EMFILE && Fd.CanOpen(1))
            {
                throw new PtyException(
                    $"Cannot {Action}: no inotify instance is left. Raise fs.inotify.max_user_instances.",
                    Errno.EMFILE
                );
            }

            Slaves = new SlaveMonitor(PtyException.Check(inotify, Action));
            PtyException.Check(Epoll.Control(epoll, EPOLL_CTL_ADD, inotify, EPOLLIN, InotifyKey), Action);
            PtyException.Check(EventLoop.Request(key, this, epoll, EPOLLIN), Action);
        }
        catch
        {
            Fd.Close(inotify);
            Fd.Close(epoll);
            throw;
        }
    }

    /// <summary>Created on first use. After a failure the next use tries again.</summary>
    public static PtyEventMonitor Shared
    {
        get
        {
            lock (Gate)
            {
                return shared ??= new PtyEventMonitor();
            }
        }
    }

    public SlaveMonitor Slaves { get; }

    public void Add(long sourceKey, int master, PtyEventSource source)
    {
        sources[sourceKey] = new WeakReference<PtyEventSource>(source);
        PtyException.Check(
            Epoll.Control(epoll, EPOLL_CTL_ADD, master, EPOLLIN | EPOLLPRI | EPOLLET, sourceKey),
            Action
        );
    }

    public void RemoveMaster(int master) => Epoll.Control(epoll, EPOLL_CTL_DEL, master, 0, 0);

    public void Remove(long sourceKey) => sources.TryRemove(sourceKey, out _);

    public void OnEvents(uint events) => ThreadPool.UnsafeQueueUserWorkItem(this, preferLocal: false);

    public void Execute()
    {
        int count = Math.Max(0, Epoll.Wait(epoll, ready, milliseconds: 0));
        foreach (EpollEvent next in ready.AsSpan(0, count))
        {
            if (next.Key == InotifyKey)
            {
                Slaves.Drain();
            }
            else if (
                sources.TryGetValue(next.Key, out WeakReference<PtyEventSource>? weak)
                && weak.TryGetTarget(out PtyEventSource? source)
            )
            {
                source.ReadStatus();
            }
        }

        pause.Change(count < ready.Length ? PauseMilliseconds : 0, Timeout.Infinite);
    }

    // Changing a registration allocates nothing in the kernel, and so cannot fail.
    private void Resume() => EventLoop.Request(key, this, epoll, EPOLLIN);
}

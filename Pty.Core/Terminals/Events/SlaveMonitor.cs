using System.Runtime.InteropServices;
using Pty.Core.Interop;
using static Pty.Core.Interop.Constants;

namespace Pty.Core.Terminals;

/// <summary>
/// Reports opens and closes of slaves. All ptys share one inotify instance, since a user may have only 128 by default.
/// Thread-safe.
/// </summary>
internal sealed class SlaveMonitor(int inotify)
{
    private readonly Lock gate = new();
    private readonly Dictionary<int, Watched> slaves = [];

    /// <summary>Returns the watch descriptor.</summary>
    public int Add(string name, PtyEventQueue queue)
    {
        lock (gate)
        {
            int watch = Inotify.AddWatch(inotify, name, IN_OPEN | IN_CLOSE);
            if (watch == -Errno.ENOSPC)
            {
                throw new PtyException(
                    $"Cannot watch {name}: no inotify watch is left. Raise fs.inotify.max_user_watches.",
                    Errno.ENOSPC
                );
            }

            slaves[PtyException.Check(watch, $"watch {name}")] = new Watched(name, queue);
            return watch;
        }
    }

    public void Remove(int watch)
    {
        lock (gate)
        {
            if (slaves.Remove(watch))
            {
                Inotify.RemoveWatch(inotify, watch);
            }
        }
    }

    /// <summary>
    /// Keeps one open or close, which the caller makes before it disposes the result, from being reported.
    /// </summary>
    public Exemption Exempt(int watch, uint mask)
    {
        gate.Enter();
        Drain();
        return new Exemption(this, watch, mask);
    }

    public void Drain(int exemptWatch = -1, uint exemptMask = 0)
    {
        Span<InotifyEvent> buffer = stackalloc InotifyEvent[64];
        lock (gate)
        {
            while (Fd.Read(inotify, MemoryMarshal.AsBytes(buffer)) is > 0 and int length)
            {
                foreach (
                    InotifyEvent next in MemoryMarshal.Cast<byte, InotifyEvent>(MemoryMarshal.AsBytes(buffer)[..length])
                )
                {
                    if (next.wd == exemptWatch && (next.mask & exemptMask) != 0)
                    {
                        exemptMask = 0;
                    }
                    else
                    {
                        Dispatch(next);
                    }
                }
            }
        }
    }

    private void Dispatch(InotifyEvent next)
    {
        if ((next.mask & IN_Q_OVERFLOW) != 0)
        {
            Resynchronize();
        }
        else if ((next.mask & (IN_OPEN | IN_CLOSE)) != 0 && slaves.TryGetValue(next.wd, out Watched? slave))
        {
            slave.Report(isOpen: (next.mask & IN_OPEN) != 0);
        }
    }

    /// <summary>
    /// The kernel has dropped events, so each slave's state is taken from the other processes in /proc.
    /// </summary>
    private void Resynchronize()
    {
        HashSet<(ulong Device, ulong Inode)> open = [];
        foreach (ProcessStat process in ProcFs.All().FindAll(process => process.Pid != Environment.ProcessId))
        {
            open.UnionWith(ProcFs.OpenFiles(process.Pid).Select(file => (file.Device, file.Inode)));
        }

        foreach (Watched slave in slaves.Values)
        {
            slave.Report(Files.Stat(slave.Name, out FileStatus file) == 0 && open.Contains((file.Device, file.Inode)));
        }
    }

    internal readonly struct Exemption(SlaveMonitor? monitor, int watch, uint mask) : IDisposable
    {
        public void Dispose()
        {
            monitor?.Drain(watch, mask);
            monitor?.gate.Exit();
        }
    }

    private sealed class Watched(string name, PtyEventQueue queue)
    {
        // Until then, every close is of a file descriptor that the library opened, for itself or for a child.
        private bool hasBeenOpened;

        public string Name => name;

        public void Report(bool isOpen)
        {
            hasBeenOpened |= isOpen;
            if (hasBeenOpened)
            {
                queue.Add(isOpen ? PtyEvent.SlaveOpened : PtyEvent.SlaveClosed);
            }
        }
    }
}

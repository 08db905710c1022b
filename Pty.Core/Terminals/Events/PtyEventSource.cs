using Microsoft.Win32.SafeHandles;
using Pty.Core.Interop;
using Pty.Core.IO;
using static Pty.Core.Interop.Constants;

namespace Pty.Core.Terminals;

/// <summary>
/// Produces one pty's events. In packet mode each read of the master gives either a zero byte and then data, or a
/// single status byte. This strips the first, and queues the second. Thread-safe.
/// </summary>
internal sealed class PtyEventSource : IMasterReader
{
    private static readonly (byte Flag, PtyEvent Event)[] StatusFlags =
    [
        (TIOCPKT_FLUSHREAD, PtyEvent.InputFlushed),
        (TIOCPKT_FLUSHWRITE, PtyEvent.OutputFlushed),
        (TIOCPKT_STOP, PtyEvent.OutputStopped),
        (TIOCPKT_START, PtyEvent.OutputStarted),
    ];

    // The kernel refuses a second concurrent read with EAGAIN, which a stream would take for "no output".
    private readonly Lock gate = new();
    private readonly SafeFileHandle master;
    private readonly PtyEventMonitor monitor;
    private readonly long key = EventLoop.NewKey();
    private readonly int watch = -1;
    private bool isOpen = true;

    private PtyEventSource(PtyPair pair, PtyEventMonitor monitor)
    {
        master = pair.Master;
        this.monitor = monitor;
        using FdLease lease = pair.Lease();
        try
        {
            PtyException.Check(Tty.SetPacketMode(lease.Fd, isOn: true), "put the terminal in packet mode");
            watch = monitor.Slaves.Add(pair.Name, Queue);
            monitor.Add(key, lease.Fd, this);
        }
        catch
        {
            Close();
            throw;
        }
    }

    // The monitor refers to this only weakly, so that an abandoned pty is still collected.
    ~PtyEventSource() => Close();

    public PtyEventQueue Queue { get; } = new();

    public static PtyEventSource Start(PtyPair pair) => new(pair, PtyEventMonitor.Shared);

    public SlaveMonitor.Exemption Exempt(uint mask) => monitor.Slaves.Exempt(watch, mask);

    public int Read(int master, Span<byte> buffer)
    {
        lock (gate)
        {
            while (isOpen)
            {
                int result = Tty.ReadPacket(master, out byte status, buffer);
                if (result != 1)
                {
                    return result > 1 ? result - 1 : result;
                }

                Publish(status);
            }

            return Fd.Read(master, buffer);
        }
    }

    /// <summary>Takes a pending status byte. A read of one byte has no room for data, and so consumes none.</summary>
    public void ReadStatus() =>
        WhileOpen(fd =>
        {
            if (Tty.ReadPacket(fd, out byte status, []) == 1)
            {
                Publish(status);
            }
        });

    /// <summary>
    /// Calls <paramref name="send"/> outside packet mode, and stays outside it if the result is no error.
    /// </summary>
    public int CloseIfSent(Func<int> send)
    {
        lock (gate)
        {
            ReadStatus();
            WhileOpen(fd => Tty.SetPacketMode(fd, isOn: false));
            int result = -Errno.EBADF;
            try
            {
                result = send();
                return result;
            }
            finally
            {
                if (result < 0)
                {
                    WhileOpen(fd => Tty.SetPacketMode(fd, isOn: true));
                }
                else
                {
                    Close();
                }
            }
        }
    }

    public void Close()
    {
        lock (gate)
        {
            // A read that is already under way must get plain bytes from here on.
            WhileOpen(fd =>
            {
                Tty.SetPacketMode(fd, isOn: false);
                monitor.RemoveMaster(fd);
            });
            if (Interlocked.Exchange(ref isOpen, false))
            {
                monitor.Remove(key);
                monitor.Slaves.Remove(watch);
                Queue.Complete();
            }
        }
    }

    private void WhileOpen(Action<int> use)
    {
        lock (gate)
        {
            try
            {
                if (isOpen)
                {
                    using var lease = new FdLease(master);
                    use(lease.Fd);
                }
            }
            catch (ObjectDisposedException)
            {
                // The caller has closed the handle itself, or it has been finalized.
            }
        }
    }

    private void Publish(byte status)
    {
        foreach ((byte flag, PtyEvent happened) in StatusFlags)
        {
            if ((status & flag) != 0)
            {
                Queue.Add(happened);
            }
        }
    }
}

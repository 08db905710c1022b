using System.Net.Sockets;
using Pty.Core.Interop;
using Pty.Core.Terminals;

namespace Pty.Core;

// Events, exclusive mode, and passing the master to another process.
public sealed partial class PtyPair
{
    /// <summary>
    /// Whether the slave is in exclusive mode (TIOCEXCL), in which opening it fails with EBUSY without CAP_SYS_ADMIN.
    /// Serial port libraries set it, and on a pty it stays set if such a client is killed. Without that capability,
    /// clearing it needs <see cref="Slave"/> to be open.
    /// </summary>
    public bool IsExclusive
    {
        get =>
            OnSlave(Tty.GetExclusive) is var result
            && (result == -Errno.EBUSY || PtyException.Check(result, "get the terminal's exclusive mode") != 0);
        set =>
            PtyException.Check(OnSlave(slave => Tty.SetExclusive(slave, value)), "set the terminal's exclusive mode");
    }

    private PtyEventSource? Events => MasterStream.Reader as PtyEventSource;

    /// <summary>Receives a master that <see cref="SendAsync"/> or runc's <c>--console-socket</c> has sent.</summary>
    /// <param name="socket">A connected Unix socket. Data that follows the master is left unread.</param>
    /// <param name="cancellationToken">Cancels the wait. Nothing has been received then.</param>
    /// <returns>A pair as from <see cref="FromMaster"/>.</returns>
    /// <exception cref="IOException">
    /// The peer sent no file descriptor, several, or one that is no master. They have all been closed.
    /// </exception>
    /// <exception cref="PtyException">No file descriptor is free (EMFILE). The call can be repeated.</exception>
    /// <exception cref="ArgumentException">It is not a Unix socket.</exception>
    [OnlyOn("linux")]
    public static Task<PtyPair> ReceiveAsync(Socket socket, CancellationToken cancellationToken = default) =>
        MasterTransfer.ReceiveAsync(MasterTransfer.Validate(socket), cancellationToken);

    /// <summary>
    /// Sends the master over a Unix socket with SCM_RIGHTS, as runc does for <c>--console-socket</c>. Stop reading
    /// first: each byte goes to whichever process reads it. Dispose this pair afterwards, which hangs nothing up while
    /// the receiver has the master. Its events end, because packet mode would affect the receiver too.
    /// </summary>
    /// <param name="socket">A connected Unix socket.</param>
    /// <param name="cancellationToken">Cancels the wait for room in the socket. Nothing has been sent then.</param>
    /// <exception cref="PtyException">The socket failed, as it does when the peer has closed it.</exception>
    /// <exception cref="ArgumentException">It is not a Unix socket.</exception>
    public Task SendAsync(Socket socket, CancellationToken cancellationToken = default) =>
        MasterTransfer.SendAsync(this, Events, MasterTransfer.Validate(socket), cancellationToken);

    /// <summary>
    /// Reads the events since the pty was opened, until it is disposed. They arrive even while nobody reads the output.
    /// An event is available before any read returns output that was written after it. Repeats of one event may be
    /// merged, and so are old unread events, but the latest of each kind is kept, in order.
    /// </summary>
    /// <param name="cancellationToken">Ends the enumeration. Another can continue it without losing an event.</param>
    /// <exception cref="InvalidOperationException">
    /// The pty was opened without <see cref="PtyOptions.ReportEvents"/>, or another enumeration is waiting.
    /// </exception>
    public IAsyncEnumerable<PtyEvent> ReadEventsAsync(CancellationToken cancellationToken = default) =>
        Events?.Queue.ReadAsync(this, cancellationToken)
        ?? throw new InvalidOperationException(
            "This terminal reports no events. Open it with PtyOptions.ReportEvents."
        );

    /// <summary>Opens the slave for the library's own brief use, with no event. Returns it, or -errno.</summary>
    internal int TryOpenOwnSlave()
    {
        using FdLease master = Lease();
        using SlaveMonitor.Exemption own = Exempt(Constants.IN_OPEN);
        return RawPair.TryOpenSlave(master.Fd, Name);
    }

    internal void CloseOwnSlave(int slave)
    {
        using SlaveMonitor.Exemption own = slave < 0 ? default : Exempt(Constants.IN_CLOSE);
        Fd.Close(slave);
    }

    private SlaveMonitor.Exemption Exempt(uint mask) => Events?.Exempt(mask) ?? default;

    private int OnSlave(Func<int, int> call)
    {
        if (!Slave.IsClosed)
        {
            using var lease = new FdLease(Slave);
            return call(lease.Fd);
        }

        int slave = TryOpenOwnSlave();
        int result = slave < 0 ? slave : call(slave);
        CloseOwnSlave(slave);
        return result;
    }
}

using System.Net.Sockets;
using Microsoft.Win32.SafeHandles;
using Pty.Core.Interop;
using Pty.Core.IO;

namespace Pty.Core.Terminals;

/// <summary>
/// Passes a master over a Unix socket in runc's format: one message with one file descriptor, and the file's name as
/// its data.
/// </summary>
internal static class MasterTransfer
{
    private const int MaxNameLength = 4096;

    public static Socket Validate(Socket socket)
    {
        ArgumentNullException.ThrowIfNull(socket);
        Platform.ThrowIfUnsupported();
        return socket.AddressFamily == AddressFamily.Unix
            ? socket
            : throw new ArgumentException(
                $"Only a Unix socket can carry a file descriptor, and this is {socket.AddressFamily}.",
                nameof(socket)
            );
    }

    public static async Task SendAsync(
        PtyPair pair,
        PtyEventSource? events,
        Socket socket,
        CancellationToken cancellationToken
    )
    {
        // Socket cannot wait for room without sending, and a full socket is rare.
        var backoff = new Backoff();
        while (true)
        {
            cancellationToken.ThrowIfCancellationRequested();
            int result = events?.CloseIfSent(Send) ?? Send();
            if (result != -Errno.EAGAIN)
            {
                PtyException.Check(result, "send the terminal");
                return;
            }

            await backoff.DelayAsync(cancellationToken).ConfigureAwait(false);
        }

        int Send()
        {
            using FdLease master = pair.Lease();
            using var channel = new FdLease(socket.SafeHandle);
            return UnixSocket.Send(channel.Fd, "/dev/ptmx"u8, master.Fd);
        }
    }

    public static async Task<PtyPair> ReceiveAsync(Socket socket, CancellationToken cancellationToken)
    {
        byte[] name = new byte[MaxNameLength];
        while (true)
        {
            try
            {
                // Socket would drop the file descriptor, so it only waits.
                await socket
                    .ReceiveAsync(name.AsMemory(0, 1), SocketFlags.Peek, cancellationToken)
                    .ConfigureAwait(false);
            }
            catch (SocketException e)
            {
                throw new IOException($"Cannot receive a terminal: {e.Message}.", e);
            }

            if (TryReceive(socket, name) is { } pair)
            {
                return pair;
            }
        }
    }

    private static PtyPair? TryReceive(Socket socket, byte[] name)
    {
        List<int> fds = [];
        using var channel = new FdLease(socket.SafeHandle);
        int length = UnixSocket.Receive(channel.Fd, name, fds, out bool isTruncated);
        if (length == -Errno.EAGAIN)
        {
            return null;
        }

        PtyException.Check(length, "receive a terminal");
        if (fds is [int fd] && !isTruncated)
        {
            return Wrap(new SafeFileHandle(ReservedFdRange.MoveOut(Fd.MoveAboveStdio(fd)), ownsHandle: true));
        }

        fds.ForEach(each => Fd.Close(each));
        string reason = (fds.Count, length) switch
        {
            _ when isTruncated => PtyException.Explain(Errno.EMFILE),
            (0, 0) => "the peer closed the socket and sent no file descriptor",
            (0, _) => "the peer sent data but no file descriptor",
            _ => $"the peer sent {fds.Count} file descriptors, not one",
        };
        throw new IOException($"Cannot receive a terminal: {reason}.");
    }

    private static PtyPair Wrap(SafeFileHandle master)
    {
        try
        {
            return PtyPair.FromMaster(master);
        }
        catch (ArgumentException e)
        {
            master.Dispose();
            throw new IOException(
                "Cannot receive a terminal: the peer's file descriptor is not the master of a pseudo-terminal.",
                e
            );
        }
        catch
        {
            master.Dispose();
            throw;
        }
    }
}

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

    // Two calls on one socket must not peek at the same message.
    private static readonly Lock Receiving = new();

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

    /// <summary>
    /// The message is consumed only once this process has its master, or has refused it. It may hold the last copy, whose
    /// loss would hang the terminal up.
    /// </summary>
    private static PtyPair? TryReceive(Socket socket, byte[] name)
    {
        const string Action = "receive a terminal";
        List<int> fds = [];
        using var channel = new FdLease(socket.SafeHandle);
        lock (Receiving)
        {
            int length = UnixSocket.Peek(channel.Fd, name, fds, out bool isTruncated);
            if (length == -Errno.EAGAIN)
            {
                return null;
            }

            PtyException.Check(length, Action);
            PtyPair? pair = null;
            if (fds is [int fd] && !isTruncated)
            {
                pair = TryWrap(PtyException.Check(ReservedFdRange.MoveOut(Fd.MoveAboveStdio(fd)), Action));
            }
            else
            {
                fds.ForEach(each => Fd.Close(each));
                PtyException.Check(isTruncated ? -Errno.EMFILE : 0, Action);
            }

            UnixSocket.Consume(channel.Fd, name.AsSpan(0, length));
            return pair ?? throw new IOException($"Cannot {Action}: {WhyRefused(fds.Count, length)}.");
        }
    }

    private static string WhyRefused(int descriptors, int length) =>
        (descriptors, length) switch
        {
            (0, 0) => "the peer closed the socket and sent no file descriptor",
            (0, _) => "the peer sent data but no file descriptor",
            (1, _) => "the peer's file descriptor is not the master of a pseudo-terminal",
            _ => $"the peer sent {descriptors} file descriptors, not one",
        };

    /// <summary>Returns null if it is no master. Unless it returns a pair, it closes the file descriptor.</summary>
    private static PtyPair? TryWrap(int fd)
    {
        var master = new SafeFileHandle(fd, ownsHandle: true);
        try
        {
            return PtyPair.FromMaster(master);
        }
        catch (ArgumentException)
        {
            master.Dispose();
            return null;
        }
        catch
        {
            master.Dispose();
            throw;
        }
    }
}

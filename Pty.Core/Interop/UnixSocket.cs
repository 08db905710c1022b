using static Pty.Core.Interop.SocketConstants;
using static Pty.Core.Interop.Syscall;

namespace Pty.Core.Interop;

/// <summary>Passes file descriptors with SCM_RIGHTS, without blocking. A negative result is -errno.</summary>
internal static unsafe class UnixSocket
{
    // Room for the 253 file descriptors that one message can carry, and for credentials beside them.
    private const int ControlSize = 2048;

    public static int Send(int socket, ReadOnlySpan<byte> data, int fd)
    {
        Cmsghdr* header = stackalloc Cmsghdr[2];
        *header = new Cmsghdr
        {
            cmsg_len = sizeof(Cmsghdr) + sizeof(int),
            cmsg_level = SOL_SOCKET,
            cmsg_type = SCM_RIGHTS,
        };
        *(int*)(header + 1) = fd;
        var message = new Msghdr { msg_control = (nint)header, msg_controllen = Align(header->cmsg_len) };
        return Transfer(SyscallNumber.sendmsg, socket, data, &message, MSG_NOSIGNAL);
    }

    /// <summary>Removes the bytes that <see cref="Peek"/> has read, and the file descriptors that came with them.</summary>
    public static int Consume(int socket, Span<byte> peeked)
    {
        var message = default(Msghdr);
        return Transfer(SyscallNumber.recvmsg, socket, peeked, &message, flags: 0);
    }

    /// <summary>Reads the next message, and leaves it in the socket.</summary>
    /// <param name="socket">The socket.</param>
    /// <param name="data">Receives the message's bytes.</param>
    /// <param name="fds">Receives its file descriptors, which are close-on-exec and the caller's to close.</param>
    /// <param name="isTruncated">Whether the kernel had to drop a file descriptor.</param>
    public static int Peek(int socket, Span<byte> data, List<int> fds, out bool isTruncated)
    {
        byte* control = stackalloc byte[ControlSize];
        var message = new Msghdr { msg_control = (nint)control, msg_controllen = ControlSize };
        int result = Transfer(SyscallNumber.recvmsg, socket, data, &message, MSG_PEEK | MSG_CMSG_CLOEXEC);
        isTruncated = (message.msg_flags & MSG_CTRUNC) != 0;
        for (nint at = 0; result >= 0 && at + sizeof(Cmsghdr) <= message.msg_controllen; )
        {
            var header = (Cmsghdr*)(control + at);
            if (header->cmsg_level == SOL_SOCKET && header->cmsg_type == SCM_RIGHTS)
            {
                int count = (int)(header->cmsg_len - sizeof(Cmsghdr)) / sizeof(int);
                fds.AddRange(new ReadOnlySpan<int>(header + 1, count));
            }

            at += Align(header->cmsg_len);
        }

        return result;
    }

    private static int Transfer(SyscallNumber call, int socket, ReadOnlySpan<byte> data, Msghdr* message, int flags)
    {
        fixed (byte* bytes = data)
        {
            var part = new Iovec { iov_base = (nint)bytes, iov_len = data.Length };
            message->msg_iov = (nint)(&part);
            message->msg_iovlen = 1;
            return Call(call, socket, (nint)message, flags | MSG_DONTWAIT);
        }
    }

    private static nint Align(nint length) => (length + sizeof(long) - 1) & ~(sizeof(long) - 1);
}

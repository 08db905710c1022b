using System.Runtime.InteropServices;
using static Pty.Core.Interop.Constants;
using static Pty.Core.Interop.Syscall;

namespace Pty.Core.Interop;

/// <summary>System calls on descriptors. A negative result is -errno.</summary>
internal static unsafe class Fd
{
    public static int Read(int fd, Span<byte> buffer)
    {
        fixed (byte* bytes = buffer)
        {
            return Call(SyscallNumber.read, fd, (nint)bytes, buffer.Length);
        }
    }

    public static int ReadAt(int fd, Span<byte> buffer, long offset)
    {
        fixed (byte* bytes = buffer)
        {
            return Call(SyscallNumber.pread64, fd, (nint)bytes, buffer.Length, (nint)offset);
        }
    }

    public static int Write(int fd, ReadOnlySpan<byte> buffer)
    {
        fixed (byte* bytes = buffer)
        {
            return Call(SyscallNumber.write, fd, (nint)bytes, buffer.Length);
        }
    }

    /// <summary>
    /// Closes <paramref name="fd"/> if it is one. Linux frees the number even on EINTR, so never twice.
    /// </summary>
    public static void Close(int fd)
    {
        if (fd >= 0)
        {
            CallOnce(SyscallNumber.close, fd);
        }
    }

    /// <summary>
    /// Moves a new descriptor off 0, 1 and 2 if there is room. In a host that has closed those, the console's
    /// writes would otherwise land in it, and a later redirection would replace it.
    /// </summary>
    public static int AboveStandard(int fd) => fd is >= 0 and <= 2 ? MoveUp(fd, 3) : fd;

    /// <summary>
    /// Returns the descriptor's new number, <paramref name="lowest"/> or above; or its old one if there is no room.
    /// </summary>
    public static int MoveUp(int fd, int lowest)
    {
        int moved = Copy(fd, lowest);
        if (moved < 0)
        {
            return fd;
        }

        Close(fd);
        return moved;
    }

    /// <summary>A close-on-exec copy, numbered <paramref name="lowest"/> or above.</summary>
    public static int Copy(int fd, int lowest) => Call(SyscallNumber.fcntl, fd, F_DUPFD_CLOEXEC, lowest);

    /// <summary>The flags of this descriptor alone: FD_CLOEXEC or none.</summary>
    public static int GetOwnFlags(int fd) => Call(SyscallNumber.fcntl, fd, F_GETFD);

    /// <summary>The O_ flags, which all copies of a descriptor share.</summary>
    public static int GetFileFlags(int fd) => Call(SyscallNumber.fcntl, fd, F_GETFL);

    public static int SetOwnFlags(int fd, int flags) => Call(SyscallNumber.fcntl, fd, F_SETFD, flags);

    public static int SetBlocking(int fd, bool blocking)
    {
        int flags = GetFileFlags(fd);
        int wanted = blocking ? flags & ~O_NONBLOCK : flags | O_NONBLOCK;
        return flags < 0 ? flags : Call(SyscallNumber.fcntl, fd, F_SETFL, wanted);
    }

    /// <summary>Two close-on-exec ends of a local stream socket.</summary>
    public static int CreateSocketPair(out int first, out int second)
    {
        // AF_UNIX, SOCK_STREAM and SOCK_CLOEXEC are libc's names; the kernel's headers have none.
        const int Local = 1;
        const int Stream = 1;
        int* ends = stackalloc int[] { -1, -1 };
        int result = Call(SyscallNumber.socketpair, Local, Stream | O_CLOEXEC, 0, (nint)ends);
        first = LowDescriptors.Vacate(AboveStandard(ends[0]));
        second = AboveStandard(ends[1]);
        return result;
    }

    /// <summary>Ends a socket in both directions, whoever else holds it. What has come can still be read.</summary>
    public static int ShutDown(int socket)
    {
        // SHUT_RDWR is libc's name too.
        const int Both = 2;
        return Call(SyscallNumber.shutdown, socket, Both);
    }

    public static long Seek(int fd, long offset, int whence)
    {
        long result;
        do
        {
            result = CallWide(SyscallNumber.lseek, fd, (nint)offset, whence);
        } while (result == -Errno.EINTR);
        return result;
    }

    /// <summary>Makes <paramref name="target"/> a copy of <paramref name="fd"/> that survives exec.</summary>
    public static int Redirect(int fd, int target) =>
        fd == target ? SetOwnFlags(fd, 0) : Call(SyscallNumber.dup3, fd, target);

    public static int CreateEvent() => AboveStandard(Call(SyscallNumber.eventfd2, 0, O_CLOEXEC | O_NONBLOCK));

    /// <summary>Whether <paramref name="count"/> more descriptors can be opened.</summary>
    public static bool HasRoomFor(int count)
    {
        int probe = CreateEvent();
        bool room = probe >= 0 && (count == 1 || HasRoomFor(count - 1));
        Close(probe);
        return room;
    }

    public static void SetEvent(int fd) => Write(fd, MemoryMarshal.AsBytes<ulong>([1]));

    /// <summary>Whether <paramref name="fd"/> reports <paramref name="condition"/> at this moment.</summary>
    public static bool Has(int fd, short condition) => (Poll(fd, condition, TimeSpan.Zero) & condition) != 0;

    /// <summary>Sleeps until <paramref name="fd"/> reports something, and returns that, or 0 at the limit.</summary>
    public static short Poll(int fd, short condition, TimeSpan limit)
    {
        var entry = new PollFd { fd = fd, events = condition };
        long seconds = Math.DivRem(limit.Ticks, TimeSpan.TicksPerSecond, out long ticks);
        var left = new Timespec { tv_sec = seconds, tv_nsec = ticks * TimeSpan.NanosecondsPerTick };
        return Call(SyscallNumber.ppoll, (nint)(&entry), 1, (nint)(&left)) > 0 ? entry.revents : default;
    }

    /// <summary>Blocks until <paramref name="fd"/> is ready (1) or <paramref name="stop"/> is readable (0).</summary>
    public static int Wait(int fd, short condition, int stop)
    {
        PollFd* entries = stackalloc PollFd[]
        {
            new() { fd = fd, events = condition },
            new() { fd = stop, events = POLLIN },
        };
        int result = Call(SyscallNumber.ppoll, (nint)entries, 2);
        bool isStopped = entries[1].revents != 0;
        if (result < 0)
        {
            return result;
        }

        return isStopped ? 0 : 1;
    }
}

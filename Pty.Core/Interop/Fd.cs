using System.Runtime.InteropServices;
using static Pty.Core.Interop.Constants;
using static Pty.Core.Interop.Syscall;

namespace Pty.Core.Interop;

/// <summary>System calls on file descriptors. A negative result is -errno.</summary>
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
    /// Closes <paramref name="fd"/> unless it is negative. Linux frees the number even on EINTR, so the call is never
    /// repeated.
    /// </summary>
    public static int Close(int fd)
    {
        int result = fd < 0 ? -Errno.EBADF : (int)CallOnce(SyscallNumber.close, fd);
        return result == -Errno.EINTR ? 0 : result;
    }

    /// <summary>
    /// Moves a new file descriptor above stderr if possible. In a host that has closed stdin, stdout or stderr, Console
    /// would otherwise write to it, and a later dup2 would replace it.
    /// </summary>
    public static int MoveAboveStdio(int fd) => fd is >= 0 and <= 2 ? MoveUp(fd, 3) : fd;

    /// <summary>
    /// Returns the file descriptor's new number, <paramref name="lowest"/> or above; or its old one if there is no
    /// room.
    /// </summary>
    public static int MoveUp(int fd, int lowest)
    {
        int moved = Duplicate(fd, lowest);
        if (moved < 0)
        {
            return fd;
        }

        Close(fd);
        return moved;
    }

    /// <summary>A close-on-exec copy, numbered <paramref name="lowest"/> or above.</summary>
    public static int Duplicate(int fd, int lowest) => Call(SyscallNumber.fcntl, fd, F_DUPFD_CLOEXEC, lowest);

    /// <summary>F_GETFD: FD_CLOEXEC or 0.</summary>
    public static int GetFdFlags(int fd) => Call(SyscallNumber.fcntl, fd, F_GETFD);

    /// <summary>F_GETFL: the file status flags, which all duplicates share.</summary>
    public static int GetStatusFlags(int fd) => Call(SyscallNumber.fcntl, fd, F_GETFL);

    public static int SetFdFlags(int fd, int flags) => Call(SyscallNumber.fcntl, fd, F_SETFD, flags);

    public static int SetBlocking(int fd, bool blocking)
    {
        int flags = GetStatusFlags(fd);
        int wanted = blocking ? flags & ~O_NONBLOCK : flags | O_NONBLOCK;
        return flags < 0 ? flags : Call(SyscallNumber.fcntl, fd, F_SETFL, wanted);
    }

    /// <summary>Creates a close-on-exec pair of Unix stream sockets.</summary>
    public static int CreateSocketPair(out int first, out int second)
    {
        // AF_UNIX, SOCK_STREAM and SOCK_CLOEXEC are libc's names; the kernel's headers have none.
        const int Local = 1;
        const int Stream = 1;
        int* ends = stackalloc int[] { -1, -1 };
        int result = Call(SyscallNumber.socketpair, Local, Stream | O_CLOEXEC, 0, (nint)ends);
        first = ReservedFdRange.MoveOut(MoveAboveStdio(ends[0]));
        second = MoveAboveStdio(ends[1]);
        return result;
    }

    /// <summary>
    /// Shuts a socket down in both directions, whoever else has it open. Received data can still be read.
    /// </summary>
    public static int ShutDown(int socket)
    {
        // SHUT_RDWR is libc's name too.
        const int Both = 2;
        return Call(SyscallNumber.shutdown, socket, Both);
    }

    public static long Seek(int fd, long offset, int whence) => CallWide(SyscallNumber.lseek, fd, (nint)offset, whence);

    /// <summary>Makes <paramref name="target"/> a copy of <paramref name="fd"/> that survives exec.</summary>
    public static int DuplicateTo(int fd, int target) =>
        fd == target ? SetFdFlags(fd, 0) : Call(SyscallNumber.dup3, fd, target);

    public static int CreateEventFd() => MoveAboveStdio(Call(SyscallNumber.eventfd2, 0, O_CLOEXEC | O_NONBLOCK));

    /// <summary>Whether <paramref name="count"/> more file descriptors can be opened.</summary>
    public static bool CanOpen(int count)
    {
        int probe = CreateEventFd();
        bool room = probe >= 0 && (count == 1 || CanOpen(count - 1));
        Close(probe);
        return room;
    }

    public static void SignalEventFd(int fd) => Write(fd, MemoryMarshal.AsBytes<ulong>([1]));

    /// <summary>Whether <paramref name="fd"/> reports <paramref name="condition"/> at this moment.</summary>
    public static bool IsReady(int fd, short condition) => (Poll(fd, condition, TimeSpan.Zero) & condition) != 0;

    /// <summary>Sleeps until <paramref name="fd"/> reports something, and returns that, or 0 at the limit.</summary>
    public static short Poll(int fd, short condition, TimeSpan limit)
    {
        var entry = new PollFd { fd = fd, events = condition };
        long seconds = Math.DivRem(limit.Ticks, TimeSpan.TicksPerSecond, out long ticks);
        var left = new Timespec { tv_sec = seconds, tv_nsec = ticks * TimeSpan.NanosecondsPerTick };
        return Call(SyscallNumber.ppoll, (nint)(&entry), 1, (nint)(&left)) > 0 ? entry.revents : default;
    }

    /// <summary>Blocks until <paramref name="fd"/> is ready (above 0) or <paramref name="stop"/> is readable (0).</summary>
    public static int Wait(int fd, short condition, int stop)
    {
        PollFd* entries = stackalloc PollFd[]
        {
            new() { fd = fd, events = condition },
            new() { fd = stop, events = POLLIN },
        };
        int result = Call(SyscallNumber.ppoll, (nint)entries, 2);
        return result > 0 && entries[1].revents != 0 ? 0 : result;
    }
}

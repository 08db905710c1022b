using static Pty.Core.Interop.Constants;
using static Pty.Core.Interop.Syscall;

namespace Pty.Core.Interop;

internal readonly record struct EpollEvent(long Key, uint Events);

/// <summary>epoll, with the two layouts of its event hidden. A negative result is -errno.</summary>
internal static unsafe class Epoll
{
    public static int Create() => Fd.MoveAboveStdio(Call(SyscallNumber.epoll_create1, O_CLOEXEC));

    public static int Control(int epoll, int operation, int fd, uint events, long key)
    {
        var x64 = new EpollEventX64 { events = events, data = key };
        var arm64 = new EpollEventArm64 { events = events, data = key };
        return Call(SyscallNumber.epoll_ctl, epoll, operation, fd, Platform.IsArm64 ? (nint)(&arm64) : (nint)(&x64));
    }

    /// <summary>
    /// Blocks until there are events, the time is up or a signal arrives, and returns the number of events.
    /// </summary>
    public static int Wait(int epoll, EpollEvent[] ready, int milliseconds)
    {
        fixed (void* buffer = ready)
        {
            int count = (int)CallOnce(SyscallNumber.epoll_pwait, epoll, (nint)buffer, ready.Length, milliseconds);

            // Neither layout is larger than ours, so converting from the last to the first overwrites nothing unread.
            for (int i = count - 1; i >= 0; i--)
            {
                ready[i] = Platform.IsArm64
                    ? new(((EpollEventArm64*)buffer)[i].data, ((EpollEventArm64*)buffer)[i].events)
                    : new(((EpollEventX64*)buffer)[i].data, ((EpollEventX64*)buffer)[i].events);
            }

            return count == -Errno.EINTR ? 0 : count;
        }
    }
}

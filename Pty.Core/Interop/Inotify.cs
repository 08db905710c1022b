using System.Text;
using static Pty.Core.Interop.Constants;
using static Pty.Core.Interop.Syscall;

namespace Pty.Core.Interop;

/// <summary>inotify(7). A negative result is -errno.</summary>
internal static unsafe class Inotify
{
    public static int Create() => Fd.MoveAboveStdio(Call(SyscallNumber.inotify_init1, O_CLOEXEC | O_NONBLOCK));

    public static int AddWatch(int inotify, string path, uint mask)
    {
        fixed (byte* name = Encoding.UTF8.GetBytes(path + '\0'))
        {
            return Call(SyscallNumber.inotify_add_watch, inotify, (nint)name, (nint)mask);
        }
    }

    public static int RemoveWatch(int inotify, int watch) => Call(SyscallNumber.inotify_rm_watch, inotify, watch);
}

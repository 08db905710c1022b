using System.Runtime.InteropServices;

namespace Pty.Core.Interop;

/// <summary>Makes system calls through syscall(2). A negative result is -errno.</summary>
internal static partial class Syscall
{
    /// <summary>Makes the call, and makes it again if a signal interrupts it.</summary>
    public static int Call(SyscallNumber number, nint a = 0, nint b = 0, nint c = 0, nint d = 0, nint e = 0) =>
        (int)CallWide(number, a, b, c, d, e);

    /// <summary>The same for a result that may not fit in 32 bits.</summary>
    public static long CallWide(SyscallNumber number, nint a = 0, nint b = 0, nint c = 0, nint d = 0, nint e = 0)
    {
        long result;
        do
        {
            result = CallOnce(number, a, b, c, d, e);
        } while (result == -Errno.EINTR);
        return result;
    }

    public static long CallOnce(SyscallNumber number, nint a = 0, nint b = 0, nint c = 0, nint d = 0, nint e = 0)
    {
        // Every caller has checked the platform already. This check keeps a mistake from invoking another system's call
        // number.
        Platform.ThrowIfUnsupported();
        nint result = syscall(number.On(Platform.IsArm64), a, b, c, d, e, 0);
        return result == -1 ? -Marshal.GetLastSystemError() : result;
    }

    public static int On(this SyscallNumber number, bool arm64) => arm64 ? (int)number >> 16 : (int)number & 0xffff;

    [LibraryImport("libc")]
    private static partial nint syscall(nint number, nint a, nint b, nint c, nint d, nint e, nint f);
}

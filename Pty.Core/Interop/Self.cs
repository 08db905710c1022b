using static Pty.Core.Interop.Constants;
using static Pty.Core.Interop.Syscall;

namespace Pty.Core.Interop;

/// <summary>System calls about the calling process.</summary>
internal static class Self
{
    public static uint RealUser => (uint)Call(SyscallNumber.getuid);

    public static uint EffectiveUser => (uint)Call(SyscallNumber.geteuid);

    public static bool IsDumpable => Call(SyscallNumber.prctl, PR_GET_DUMPABLE) == 1;

    /// <summary>The soft limit, which children inherit; the highest number where the system will not say.</summary>
    public static unsafe int DescriptorLimit
    {
        get
        {
            ulong* limits = stackalloc ulong[2];
            return Call(SyscallNumber.prlimit64, 0, RLIMIT_NOFILE, 0, (nint)limits) < 0
                ? int.MaxValue
                : (int)Math.Min(limits[0], int.MaxValue);
        }
    }

    public static void MakeDumpable() => Call(SyscallNumber.prctl, PR_SET_DUMPABLE, 1);

    public static void StartSession() => Call(SyscallNumber.setsid);

    public static void Yield() => Call(SyscallNumber.sched_yield);
}

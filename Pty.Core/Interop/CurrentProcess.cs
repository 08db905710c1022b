using static Pty.Core.Interop.Constants;
using static Pty.Core.Interop.Syscall;

namespace Pty.Core.Interop;

/// <summary>System calls about the calling process.</summary>
internal static class CurrentProcess
{
    public static uint RealUserId => (uint)Call(SyscallNumber.getuid);

    public static uint EffectiveUserId => (uint)Call(SyscallNumber.geteuid);

    public static bool IsOnMainThread => Call(SyscallNumber.gettid) == Environment.ProcessId;

    public static bool IsDumpable => Call(SyscallNumber.prctl, PR_GET_DUMPABLE) == 1;

    /// <summary>The soft limit, which children inherit; the highest number where the system will not say.</summary>
    public static unsafe int OpenFileLimit
    {
        get
        {
            ulong* limits = stackalloc ulong[2];
            return Call(SyscallNumber.prlimit64, 0, RLIMIT_NOFILE, 0, (nint)limits) < 0
                ? int.MaxValue
                : (int)Math.Min(limits[0], int.MaxValue);
        }
    }

    /// <summary>The largest resident set that this process has had, in bytes.</summary>
    public static unsafe long PeakMemoryBytes
    {
        get
        {
            var usage = default(Rusage);
            return Call(SyscallNumber.getrusage, RUSAGE_SELF, (nint)(&usage)) < 0
                ? long.MaxValue
                : usage.ru_maxrss << 10;
        }
    }

    /// <summary>
    /// Stops this process's group with SIGTSTP, as Ctrl-Z does, and returns once it has been continued. It returns at
    /// once in an orphaned process group, which no shell could continue, because there the kernel discards SIGTSTP.
    /// </summary>
    public static unsafe void Suspend(int ownGroup)
    {
        // Another thread may get the group's signal, so this one could run on for a moment. A second signal, for this
        // thread alone, prevents that. SIGCONT discards it if it is still pending, so the process stops only once.
        ulong stop = 1UL << (SIGTSTP - 1);
        ulong previous = 0;
        Call(SyscallNumber.rt_sigprocmask, SIG_BLOCK, (nint)(&stop), (nint)(&previous), sizeof(ulong));
        Call(SyscallNumber.tgkill, Environment.ProcessId, Call(SyscallNumber.gettid), SIGTSTP);
        ProcessHandle.SignalGroup(ownGroup, SIGTSTP);
        Call(SyscallNumber.rt_sigprocmask, SIG_SETMASK, (nint)(&previous), 0, sizeof(ulong));
    }

    public static void MakeDumpable() => Call(SyscallNumber.prctl, PR_SET_DUMPABLE, 1);

    public static void StartSession() => Call(SyscallNumber.setsid);

    public static void Yield() => Call(SyscallNumber.sched_yield);
}

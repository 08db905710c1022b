using static Pty.Core.Interop.Constants;

namespace Pty.Core.Interop;

/// <summary>How a process exited: its exit code or its fatal signal, or neither where the kernel cannot tell.</summary>
internal readonly record struct ProcessExit(int? Code, int? Signal, bool CoreDumped = false, Rusage? Usage = null)
{
    /// <summary>From the results of waitid(2).</summary>
    public static ProcessExit Of(Siginfo info, Rusage usage) =>
        info.si_code == CLD_EXITED
            ? new(info.si_status, null, CoreDumped: false, usage)
            : new(null, info.si_status, info.si_code == CLD_DUMPED, usage);

    /// <summary>From a status as waitpid(2) gives it.</summary>
    public static ProcessExit OfWaitStatus(int status)
    {
        int signal = status & 0x7f;
        return signal == 0
            ? new ProcessExit((status >> 8) & 0xff, null)
            : new ProcessExit(null, signal, CoreDumped: (status & 0x80) != 0);
    }
}

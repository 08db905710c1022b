using static Pty.Core.Interop.Constants;
using static Pty.Core.Interop.Syscall;

namespace Pty.Core.Interop;

/// <summary>How a process ended: its exit code or its fatal signal, or neither where the kernel cannot tell.</summary>
internal readonly record struct Ending(int? Code, int? Signal);

/// <summary>
/// One process, and not whichever later takes its number. The library signals and waits nowhere else.
/// It holds a pidfd or, failing that, the process's directory in /proc. Not safe across threads.
/// </summary>
internal sealed unsafe class ProcessHandle : IDisposable
{
    private readonly bool isPidfd;
    private int fd;

    private ProcessHandle(int pid, int pidfd)
    {
        // To kill and waitid, 0 and -1 mean whole groups or everything, and so does the negation of 1.
        ArgumentOutOfRangeException.ThrowIfLessThanOrEqual(pid, 1);
        Pid = pid;
        isPidfd = pidfd >= 0;
        fd = Fd.AboveStandard(isPidfd ? pidfd : ProcFs.IsUsable ? Files.Open($"/proc/{pid}", O_RDONLY | O_CLOEXEC) : -1);
        fd = LowDescriptors.Vacate(fd);
    }

    public int Pid { get; }

    /// <summary>A descriptor that becomes readable when the process ends, or -1.</summary>
    public int Pidfd => isPidfd ? fd : -1;

    /// <summary>Whether <see cref="Reap"/> has found that someone else got there first.</summary>
    public bool WasReapedElsewhere { get; private set; }

    /// <summary>Null once the process has been reaped, and for a handle that holds a pidfd.</summary>
    public ProcessStat? Stat => isPidfd || fd < 0 ? null : ProcFs.ReadStat("stat", fd);

    // A directory in /proc empties when its process is reaped, and stays empty when the number is reused.
    private bool IsKnownGone => !isPidfd && fd >= 0 && Files.Status("stat", out _, fd) is -Errno.ENOENT or -Errno.ESRCH;

    /// <summary>Takes over the pidfd of a child that was just created, if it came with one.</summary>
    public static ProcessHandle ForChild(int pid, int pidfd) => new(pid, pidfd);

    /// <summary>Pins whichever process has the number now. Check <see cref="Stat"/> to learn which that is.</summary>
    public static ProcessHandle Pin(int pid) => new(pid, -1);

    /// <summary>Returns 0 or -errno; ESRCH if the process has been reaped.</summary>
    public int Signal(int signal)
    {
        int result = fd < 0 ? -Errno.EBADF : Call(SyscallNumber.pidfd_send_signal, fd, signal);
        if (result is 0 or -Errno.ESRCH)
        {
            return result;
        }

        return IsKnownGone ? -Errno.ESRCH : Call(SyscallNumber.kill, Pid, signal);
    }

    /// <summary>Signals the process group that this process leads. The caller has just seen it unreaped.</summary>
    public void SignalGroup(int signal) => Call(SyscallNumber.kill, -Pid, signal);

    /// <summary>Reaps a child. Null means that it has not ended, or not quite: ask again.</summary>
    public Ending? Reap(bool block)
    {
        var info = default(Siginfo);
        int options = block ? WEXITED : WEXITED | WNOHANG;
        int result = isPidfd ? Call(SyscallNumber.waitid, P_PIDFD, fd, (nint)(&info), options) : -Errno.EINVAL;
        if (result is not (0 or -Errno.ECHILD))
        {
            result = IsKnownGone ? -Errno.ECHILD : Call(SyscallNumber.waitid, P_PID, Pid, (nint)(&info), options);
        }

        return result == -Errno.ECHILD ? RecoverEnding()
            : result < 0 || info.si_pid == 0 ? null
            : info.si_code == CLD_EXITED ? new Ending(info.si_status, null)
            : new Ending(null, info.si_status);
    }

    public void Dispose()
    {
        Fd.Close(fd);
        fd = -1;
    }

    /// <summary>Someone else reaped the child: the runtime as pid 1, or the kernel because SIGCHLD is ignored.</summary>
    private Ending? RecoverEnding()
    {
        WasReapedElsewhere = true;

        // A query that overlaps the other reaper's last step fails once with ESRCH. Before 6.15 every query fails.
        for (int attempt = 0; isPidfd && attempt < 2; attempt++)
        {
            var info = new PidfdInfo { mask = PIDFD_INFO_EXIT };
            if (Call(SyscallNumber.ioctl, fd, unchecked((nint)PIDFD_GET_INFO), (nint)(&info)) == 0)
            {
                int signal = info.exit_code & 0x7f;
                return (info.mask & PIDFD_INFO_EXIT) == 0 ? null
                    : signal == 0 ? new Ending((info.exit_code >> 8) & 0xff, null)
                    : new Ending(null, signal);
            }
        }

        return new Ending(null, null);
    }
}

using static Pty.Core.Interop.Constants;
using static Pty.Core.Interop.Syscall;

namespace Pty.Core.Interop;

/// <summary>How a process ended: its exit code or its fatal signal, or neither where the kernel cannot tell.</summary>
internal readonly record struct Ending(int? Code, int? Signal)
{
    public static Ending Of(Siginfo info) =>
        info.si_code == CLD_EXITED ? new(info.si_status, null) : new(null, info.si_status);

    public static Ending OfWaitStatus(int status)
    {
        int signal = status & 0x7f;
        return signal == 0 ? new Ending((status >> 8) & 0xff, null) : new Ending(null, signal);
    }
}

/// <summary>
/// One process, and not whichever later takes its number. The library signals and waits nowhere else.
/// It holds a pidfd or, failing that, the process's directory in /proc. Not safe across threads.
/// </summary>
internal sealed unsafe class ProcessHandle : IDisposable
{
    private readonly bool isPidfd;
    private Keeper? keeper;
    private int fd;

    private ProcessHandle(int pid, int pidfd, bool pin = true)
    {
        // To kill and waitid, 0 and -1 mean whole groups or everything, and so does the negation of 1.
        Pid =
            pid > 1
                ? pid
                : throw new ArgumentOutOfRangeException(
                    nameof(pid),
                    pid,
                    "This number does not name one process that may be signalled."
                );
        isPidfd = pidfd >= 0;
        fd = pidfd;
        if (!isPidfd && pin && ProcFs.IsUsable)
        {
            fd = Files.Open($"/proc/{pid}", O_RDONLY | O_CLOEXEC);
        }

        fd = LowDescriptors.Vacate(Fd.AboveStandard(fd));
    }

    /// <summary>Whether a pidfd tells how its process ended even after someone else has reaped it.</summary>
    public static bool KernelRecordsEndings
    {
        get
        {
            int own =
                Environment.OSVersion.Version >= new Version(6, 15)
                    ? Call(SyscallNumber.pidfd_open, Environment.ProcessId)
                    : -1;
            bool answers = own >= 0 && Query(own, out _) == 0;
            Fd.Close(own);
            return answers;
        }
    }

    public int Pid { get; }

    /// <summary>A descriptor that becomes readable when the process ends, or -1.</summary>
    public int EndEvent => keeper?.Socket ?? (isPidfd ? fd : -1);

    /// <summary>Whether <see cref="Reap"/> has found that the process has ended and its pid may be another's.</summary>
    public bool HasLostPid { get; private set; }

    /// <summary>
    /// A moment at which <see cref="Reap"/> knew the pid to be this process's, on the clock of
    /// <see cref="ProcFs.NowTicks"/>.
    /// </summary>
    public long OwnedPidAt { get; private set; }

    /// <summary>Null once the process has been reaped, and for a handle that holds a pidfd.</summary>
    public ProcessStat? Stat => isPidfd || fd < 0 ? null : ProcFs.ReadStat("stat", fd);

    // A directory in /proc empties when its process is reaped, and stays empty when the number is reused.
    private bool IsKnownGone => !isPidfd && fd >= 0 && Files.Status("stat", out _, fd) is -Errno.ENOENT or -Errno.ESRCH;

    /// <summary>Takes over the pidfd of a child that was just created, if it came with one.</summary>
    public static ProcessHandle ForChild(int pid, int pidfd) => new(pid, pidfd);

    /// <summary>Takes over the program of a keeper that was just created.</summary>
    public static ProcessHandle ForKept(int pid, Keeper keeper) => new(pid, -1) { keeper = keeper };

    /// <summary>A keeper needs no descriptor: nobody else reaps it, so its pid stays its own.</summary>
    public static ProcessHandle ForKeeper(int pid) => new(pid, -1, pin: false);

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
        long now = ProcFs.NowTicks;
        bool held = keeper is not { HasLetGo: true };
        Ending? ending = keeper is null ? ReapOwn(block) : ReapKept(keeper, block);
        if (held && (!HasLostPid || keeper is not null))
        {
            OwnedPidAt = now;
        }

        return ending;
    }

    /// <summary>Reaps a keeper, and returns whether it has gone. waitid could not see one before Linux 4.7.</summary>
    public bool ReapKeeper(bool block) =>
        Call(SyscallNumber.wait4, Pid, 0, block ? __WALL : __WALL | WNOHANG) is > 0 or -Errno.ECHILD;

    public void Dispose()
    {
        keeper?.Dispose();
        Fd.Close(fd);
        keeper = null;
        fd = -1;
    }

    private static int Query(int pidfd, out PidfdInfo result)
    {
        var info = new PidfdInfo { mask = PIDFD_INFO_EXIT };
        int error = Call(SyscallNumber.ioctl, pidfd, unchecked((nint)PIDFD_GET_INFO), (nint)(&info));
        result = info;
        return error;
    }

    private Ending? ReapKept(Keeper parent, bool block)
    {
        bool over = parent.TryFinish(block);
        HasLostPid = parent.Ending is not null;
        if (!over || parent.Ending is not null)
        {
            return over ? parent.Ending : null;
        }

        // Someone killed the keeper. The program lives on as a child of init, which may be this host.
        parent.Dispose();
        keeper = null;
        return ReapOwn(block);
    }

    private Ending? ReapOwn(bool block)
    {
        var info = default(Siginfo);
        int options = block ? WEXITED : WEXITED | WNOHANG;
        int result = isPidfd ? Call(SyscallNumber.waitid, P_PIDFD, fd, (nint)(&info), options) : -Errno.EINVAL;
        if (result is not (0 or -Errno.ECHILD))
        {
            result = IsKnownGone ? -Errno.ECHILD : Call(SyscallNumber.waitid, P_PID, Pid, (nint)(&info), options);
        }

        if (result == -Errno.ECHILD)
        {
            return RecoverEnding();
        }

        return result < 0 || info.si_pid == 0 ? null : Ending.Of(info);
    }

    /// <summary>
    /// Someone else reaped the child: the runtime as pid 1, or the kernel because SIGCHLD is ignored.
    /// </summary>
    private Ending? RecoverEnding()
    {
        // The program of a killed keeper is no child of this host, and yet runs.
        if (Stat is { IsZombie: false })
        {
            return null;
        }

        HasLostPid = true;

        // A query that overlaps the other reaper's last step fails once with ESRCH. Before 6.15 every query fails.
        for (int attempt = 0; isPidfd && attempt < 2; attempt++)
        {
            if (Query(fd, out PidfdInfo info) == 0)
            {
                return (info.mask & PIDFD_INFO_EXIT) == 0 ? null : Ending.OfWaitStatus(info.exit_code);
            }
        }

        return new Ending(null, null);
    }
}

using System.Collections.Concurrent;
using static Pty.Core.Interop.Constants;
using static Pty.Core.Interop.Syscall;

namespace Pty.Core.Interop;

/// <summary>
/// Refers to one process, even after its pid has been reused. The library calls kill and waitid nowhere else. It holds
/// a pidfd or, failing that, the process's directory in /proc. Not thread-safe.
/// </summary>
internal sealed unsafe class ProcessHandle : IDisposable
{
    // The children of ForkPty that have been neither reaped nor adopted, each with a time at which the pid was its own.
    private static readonly ConcurrentDictionary<int, long> Forked = [];

    private readonly bool isPidfd;
    private Supervisor? supervisor;
    private bool isAdopted;

    // Whoever started such a child reaps it. The runtime aborts the host if it finds one of its own children gone.
    private bool isOthersToReap;
    private long? exitSeenAt;
    private int fd;

    private ProcessHandle(int pid, int pidfd)
    {
        Pid = Validate(pid);
        isPidfd = pidfd >= 0;
        fd = pidfd;
        if (!isPidfd && ProcFs.IsUsable)
        {
            fd = Files.Open($"/proc/{pid}", O_RDONLY | O_CLOEXEC);
        }

        fd = ReservedFdRange.MoveOut(Fd.MoveAboveStdio(fd));
    }

    /// <summary>Whether a pidfd tells how its process exited even after someone else has reaped it.</summary>
    public static bool KernelRecordsExits
    {
        get
        {
            int own =
                Environment.OSVersion.Version >= new Version(6, 15)
                    ? Call(SyscallNumber.pidfd_open, Environment.ProcessId)
                    : -1;
            bool answers = own >= 0 && QueryPidfd(own, out _) == 0;
            Fd.Close(own);
            return answers;
        }
    }

    public int Pid { get; }

    /// <summary>The supervisor that is this process's parent, if any.</summary>
    public Supervisor? Supervisor => supervisor;

    /// <summary>A file descriptor that becomes readable when the process exits, or -1.</summary>
    public int ExitEventFd => supervisor?.Socket ?? (isPidfd ? fd : -1);

    /// <summary>
    /// Whether <see cref="Reap"/> has found that the process has exited and its pid may be another's.
    /// </summary>
    public bool HasLostPid { get; private set; }

    /// <summary>
    /// A time at which <see cref="Reap"/> knew that the pid was still this process's, on the clock of
    /// <see cref="ProcFs.NowTicks"/>.
    /// </summary>
    public long OwnedPidAt { get; private set; }

    /// <summary>Null once the process has been reaped, and for a handle that holds a pidfd.</summary>
    public ProcessStat? Stat => isPidfd || fd < 0 ? null : ProcFs.ReadStat("stat", fd);

    // A directory in /proc empties when its process is reaped, and stays empty when the number is reused.
    private bool IsKnownGone => !isPidfd && fd >= 0 && Files.Stat("stat", out _, fd) is -Errno.ENOENT or -Errno.ESRCH;

    /// <summary>Takes over the pidfd of a child that was just created, if it came with one.</summary>
    public static ProcessHandle ForChild(int pid, int pidfd) => new(pid, pidfd);

    /// <summary>Takes over the program of a supervisor that was just created.</summary>
    public static ProcessHandle ForSupervised(int pid, Supervisor supervisor) =>
        new(pid, -1) { supervisor = supervisor };

    /// <summary>Takes over a supervisor that was just created. It does not exit before the host has told it to.</summary>
    public static ProcessHandle ForSupervisor(int pid) => new(pid, Math.Max(Call(SyscallNumber.pidfd_open, pid), -1));

    /// <summary>Signals a process group that the caller has just seen in use. Returns 0 or -errno.</summary>
    public static int SignalGroup(int group, int signal) => Call(SyscallNumber.kill, -Validate(group), signal);

    /// <summary>waitpid(2) for one child. Returns its pid, 0 if it has not exited, or -errno.</summary>
    public static int WaitPid(int pid, bool noHang, out ProcessExit exit)
    {
        int status = 0;
        int result = pid > 0 ? Call(SyscallNumber.wait4, pid, (nint)(&status), noHang ? WNOHANG : 0) : -Errno.EINVAL;
        if (result > 0)
        {
            Forked.TryRemove(pid, out _);
        }

        exit = result > 0 ? ProcessExit.OfWaitStatus(status) : default;
        return result;
    }

    /// <summary>
    /// Opens a process that need not be the host's child, for waiting as well as signalling. Null if that is not
    /// possible. The caller must check afterwards that the pid was still the process that it meant.
    /// </summary>
    public static ProcessHandle? ForAdopted(int pid)
    {
        bool isForked = Forked.TryRemove(pid, out long ticks) && !(ProcFs.ReadStat(pid)?.StartTicks > ticks);
        var handle = new ProcessHandle(pid, Math.Max(Call(SyscallNumber.pidfd_open, Validate(pid)), -1))
        {
            isAdopted = true,
            isOthersToReap = !isForked,
        };
        return handle.fd >= 0 ? handle : null;
    }

    /// <summary>Opens whichever process has this pid now. Check <see cref="Stat"/> to learn which that is.</summary>
    public static ProcessHandle Open(int pid) => new(pid, -1);

    /// <summary>Leaves a child to the caller of ForkPty, who waits for it or has it adopted. Returns its pid.</summary>
    public int LeaveToCaller()
    {
        Forked[Pid] = ProcFs.NowTicks;
        return Pid;
    }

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

    /// <summary>Reaps a child. Null means that it cannot be reaped yet.</summary>
    public ProcessExit? Reap(bool block)
    {
        long now = ProcFs.NowTicks;
        bool held = supervisor is not { HasReleasedPid: true };
        ProcessExit? exit = supervisor is null ? ReapChild(block) : ReapSupervised(supervisor, block);
        if (held && (!HasLostPid || supervisor is not null))
        {
            OwnedPidAt = now;
        }

        return exit;
    }

    public void Dispose()
    {
        supervisor?.Dispose();
        Fd.Close(fd);
        supervisor = null;
        fd = -1;
    }

    /// <summary>To kill and waitid, 0 and -1 mean whole groups or everything, and so does the negation of 1.</summary>
    private static int Validate(int pid) =>
        pid > 1
            ? pid
            : throw new ArgumentOutOfRangeException(
                nameof(pid),
                pid,
                "This number does not name one process that may be signalled."
            );

    private static int QueryPidfd(int pidfd, out PidfdInfo result)
    {
        var info = new PidfdInfo { mask = PIDFD_INFO_EXIT };
        int error = Call(SyscallNumber.ioctl, pidfd, unchecked((nint)PIDFD_GET_INFO), (nint)(&info));
        result = info;
        return error;
    }

    private ProcessExit? ReapSupervised(Supervisor parent, bool block)
    {
        bool over = parent.TryFinish(block);
        HasLostPid = parent.Exit is not null;
        if (!over || parent.Exit is not null)
        {
            return over ? parent.Exit : null;
        }

        // Someone killed the supervisor. The program lives on as a child of init, which may be this host.
        parent.Dispose();
        supervisor = null;
        return ReapChild(block);
    }

    private ProcessExit? ReapChild(bool block)
    {
        var usage = default(Rusage);
        var info = default(Siginfo);

        // A supervisor may have no exit signal, and is then seen only with __WALL.
        int options = WEXITED | __WALL | (block ? 0 : WNOHANG) | (isOthersToReap ? WNOWAIT : 0);
        int result = isPidfd
            ? Call(SyscallNumber.waitid, P_PIDFD, fd, (nint)(&info), options, (nint)(&usage))
            : -Errno.EINVAL;
        if (result is not (0 or -Errno.ECHILD))
        {
            result = IsKnownGone
                ? -Errno.ECHILD
                : Call(SyscallNumber.waitid, P_PID, Pid, (nint)(&info), options, (nint)(&usage));
        }

        if (result == -Errno.ECHILD)
        {
            return RecoverExit();
        }

        return result < 0 || info.si_pid == 0 ? null : ProcessExit.Of(info, usage);
    }

    /// <summary>
    /// The process is not the host's to reap. It was adopted, or its supervisor was killed; or it has been reaped by
    /// the runtime as pid 1, or by the kernel because SIGCHLD is ignored.
    /// </summary>
    private ProcessExit? RecoverExit()
    {
        ProcessStat? stat = Stat;
        if (stat is { IsZombie: false } || (isAdopted && isPidfd && !Fd.IsReady(fd, POLLIN)))
        {
            return null;
        }

        HasLostPid = true;
        if (isAdopted && (isPidfd ? ReadZombie() : stat)?.ZombieStatus is { } status)
        {
            return ProcessExit.OfWaitStatus(status);
        }

        // A query that overlaps the other reaper's last step fails once with ESRCH. Before 6.15 every query fails.
        for (int attempt = 0; isPidfd && attempt < 2; attempt++)
        {
            if (QueryPidfd(fd, out PidfdInfo info) == 0)
            {
                return (info.mask & PIDFD_INFO_EXIT) == 0 ? NotYetReaped() : ProcessExit.OfWaitStatus(info.exit_code);
            }
        }

        return new ProcessExit(null, null);
    }

    /// <summary>The pidfd is asked second, to prove that the pid had not been reused when /proc was read.</summary>
    private ProcessStat? ReadZombie()
    {
        ProcessStat? stat = ProcFs.IsUsable ? ProcFs.ReadStat(Pid) : null;
        return Call(SyscallNumber.pidfd_send_signal, fd, 0) is 0 or -Errno.EPERM ? stat : null;
    }

    /// <summary>A pidfd has the status only after the reap, which an adopted process's parent may never do.</summary>
    private ProcessExit? NotYetReaped()
    {
        const int MaxWaitMilliseconds = 100;
        exitSeenAt ??= Environment.TickCount64;
        return isAdopted && Environment.TickCount64 - exitSeenAt > MaxWaitMilliseconds
            ? new ProcessExit(null, null)
            : null;
    }
}

using System.Globalization;
using System.Runtime.InteropServices;
using static Pty.Core.Interop.Constants;

namespace Pty.Core.Interop;

/// <summary>
/// Finds out from /proc whether a thread sleeps in a read of a terminal, or in a select, poll or epoll wait that
/// includes it. Every answer is true, false, or null where the system will not say; the operator | combines them.
/// </summary>
/// <param name="isTerminal">Tells the slave from other files.</param>
internal sealed class InputWait(Predicate<FileStatus> isTerminal)
{
    private const ulong DevTty = 5 << 8;
    private const ulong DevPtmx = (5 << 8) | 2;
    private const int MostWatched = 1 << 16;
    private const int DeepestNesting = 3;

    /// <summary>The call that led to the last answer of true.</summary>
    public SleepingCall? Found { get; private set; }

    /// <summary>
    /// Whether that process merely passes input on to a terminal of its own, as script does, where nothing waits for
    /// it.
    /// </summary>
    public bool FoundIdleRelay
    {
        get
        {
            if (Found is not { IsRead: false } call || !HoldsMaster(call.Pid))
            {
                return false;
            }

            // A child that leads a session has the inner terminal.
            List<ProcessStat> leaders = ProcFs
                .All()
                .FindAll(child => child.Parent == call.Pid && child.Session == child.Pid && child.Terminal != 0);
            return !leaders.Exists(MayWait);

            static bool MayWait(ProcessStat leader)
            {
                // In this order, a reader that is seen asleep has already dealt with what the relay passed on.
                var inner = new InputWait(file => IsDevice(file, leader.Terminal));
                bool hasReadAll = leader.ForegroundGroup > 0 && !HasUnread(leader);
                return hasReadAll && inner.InGroup(leader.ForegroundGroup) != false && !inner.FoundIdleRelay;
            }
        }
    }

    /// <summary>Whether a process has a terminal of its own making.</summary>
    public static bool HoldsMaster(int pid) => ProcFs.HasOpen(pid, file => IsDevice(file, DevPtmx));

    public bool? InGroup(int group)
    {
        // The leader is usually the one, and finding the others takes a look at every process.
        bool? inLeader = InProcesses([group]);
        if (inLeader == true || !ProcFs.IsUsable)
        {
            return inLeader;
        }

        return inLeader | InProcesses(ProcFs.InGroup(group).FindAll(pid => pid != group));
    }

    public bool? InProcesses(List<int> pids) => ProcFs.IsUsable && SleepingCall.IsVisible ? Any(pids, InProcess) : null;

    /// <summary>Whether input waits at a process's own terminal, if that is its standard input.</summary>
    private static bool HasUnread(ProcessStat process)
    {
        string input = $"/proc/{process.Pid}/fd/0";
        if (Files.Status(input, out FileStatus file) < 0 || !IsDevice(file, process.Terminal))
        {
            return false;
        }

        int slave = Files.Open(input, O_RDONLY | O_NOCTTY | O_NONBLOCK | O_CLOEXEC);
        bool hasUnread = slave >= 0 && Fd.Has(slave, POLLIN);
        Fd.Close(slave);
        return hasUnread;
    }

    private static bool IsDevice(FileStatus file, ulong number) =>
        (file.Mode & S_IFMT) == S_IFCHR && file.SpecialDevice == number;

    /// <summary>What has ended is not waiting. Any other error hides the answer.</summary>
    private static bool? Unless(int error) => error is -Errno.ENOENT or -Errno.ESRCH ? false : null;

    private static bool? Any(List<int> numbers, Func<int, bool?> waits)
    {
        bool? answer = false;
        for (int i = 0; i < numbers.Count && answer != true; i++)
        {
            answer |= waits(numbers[i]);
        }

        return answer;
    }

    private bool? InProcess(int pid)
    {
        List<int> threads = ProcFs.Threads(pid, out int error);
        return error < 0 ? Unless(error) : Any(threads, thread => InThread(pid, $"/proc/{pid}/task/{thread}"));
    }

    private bool? InThread(int pid, string thread)
    {
        if (ProcFs.ReadText($"{thread}/syscall", out int error) is not { } line)
        {
            return ProcFs.ReadStat($"{thread}/stat", AT_FDCWD) is { IsZombie: false } ? Unless(error) : false;
        }

        if (SleepingCall.Parse(pid, thread, line) is not { } call)
        {
            return false;
        }

        // A stopped thread still shows its call. And one that has moved on may have changed what was just read.
        bool? waits = call.Is32Bit ? null : InCall(call);
        bool isStillAsleep =
            waits != false
            && ProcFs.ReadStat($"{thread}/stat", AT_FDCWD) is { State: 'S' }
            && ProcFs.ReadText($"{thread}/syscall", out _) == line;
        if (!isStillAsleep)
        {
            return false;
        }

        Found = waits == true ? call : null;
        return waits;
    }

    private bool? InCall(SleepingCall call) =>
        call.Call switch
        {
            _ when call.IsRead => IsTerminal(call.Thread, (int)call[0]),
            _ when call.IsEpoll => InEpoll(call.Thread, (int)call[0], depth: 0),
            WaitCall.poll or WaitCall.ppoll => InPoll(call.Thread, call[0], (uint)call[1]),
            WaitCall.select or WaitCall.pselect6 => InSelect(call.Thread, (int)call[0], call[1]),

            // A sleep or a poll that was stopped and continued no longer says which it is.
            WaitCall.restart_syscall => null,
            _ => false,
        };

    private bool? InPoll(string thread, ulong address, uint count)
    {
        var entries = new PollFd[Math.Min(count, MostWatched)];
        int result = ProcFs.ReadMemory(thread, address, MemoryMarshal.AsBytes(entries.AsSpan()));
        if (result < 0)
        {
            return Unless(result);
        }

        List<int> read = [];
        foreach (PollFd entry in entries)
        {
            if (entry.fd >= 0 && (entry.events & (POLLIN | POLLRDNORM)) != 0)
            {
                read.Add(entry.fd);
            }
        }

        return Watches(thread, read, depth: 0);
    }

    private bool? InSelect(string thread, int count, ulong readSet)
    {
        count = readSet == 0 ? 0 : Math.Clamp(count, 0, MostWatched);
        byte[] bits = new byte[(count + 7) / 8];
        int result = ProcFs.ReadMemory(thread, readSet, bits);
        if (result < 0)
        {
            return Unless(result);
        }

        List<int> read = [];
        for (int fd = 0; fd < count; fd++)
        {
            if ((bits[fd / 8] & (1 << (fd % 8))) != 0)
            {
                read.Add(fd);
            }
        }

        return Watches(thread, read, depth: 0);
    }

    private bool? InEpoll(string thread, int epoll, int depth)
    {
        if (ProcFs.ReadText($"{thread}/fdinfo/{epoll}", out int error) is not { } info)
        {
            return Unless(error);
        }

        List<int> read = [];
        foreach (string line in info.Split('\n'))
        {
            string[] words = line.Split(' ', StringSplitOptions.RemoveEmptyEntries);
            if (words is ["tfd:", string fd, "events:", string events, ..] && (ProcFs.ParseHex(events) & EPOLLIN) != 0)
            {
                read.Add(int.Parse(fd, CultureInfo.InvariantCulture));
            }
        }

        return Watches(thread, read, depth + 1);
    }

    /// <summary>One event loop may wait for another's epoll descriptor.</summary>
    private bool? Watches(string thread, List<int> descriptors, int depth)
    {
        return Any(descriptors, fd => IsEpoll(fd) ? InEpoll(thread, fd, depth) : IsTerminal(thread, fd));

        bool IsEpoll(int fd) =>
            depth < DeepestNesting && Files.ReadLink($"{thread}/fd/{fd}") == "anon_inode:[eventpoll]";
    }

    /// <summary>For a member of the foreground job, /dev/tty is this terminal.</summary>
    private bool? IsTerminal(string thread, int fd)
    {
        int result = Files.Status($"{thread}/fd/{fd}", out FileStatus file);
        return result < 0 ? Unless(result) : isTerminal(file) || IsDevice(file, DevTty);
    }
}

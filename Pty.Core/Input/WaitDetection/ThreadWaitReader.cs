using System.Collections;
using System.Globalization;
using System.Runtime.InteropServices;
using Pty.Core.Interop;
using static Pty.Core.Interop.Constants;

namespace Pty.Core.Input;

/// <summary>What a blocked thread waits on, as far as that distinguishes a prompt from other waits.</summary>
[Flags]
internal enum WaitTargets
{
    /// <summary>The thread is running, or waits for a lock, a child or a timer.</summary>
    None = 0,

    Terminal = 1,

    /// <summary>A pipe or an eventfd, which an event loop may keep only to wake itself.</summary>
    Pipe = 2,

    /// <summary>A socket, another terminal, or inotify.</summary>
    External = 4,

    /// <summary>/proc does not show it.</summary>
    Unknown = 8,
}

/// <summary>One thread at one moment. Its call is null if it is running or cannot be inspected.</summary>
internal sealed record ThreadWait(WaitTargets Targets, BlockedSyscall? Call = null)
{
    public static ThreadWait None { get; } = new(WaitTargets.None);

    public static ThreadWait Uninspectable { get; } = new(WaitTargets.Unknown);

    public bool WaitsOn(WaitTargets any) => (Targets & any) != 0;
}

/// <summary>Reads from /proc what a process's threads sleep on.</summary>
/// <param name="isTerminal">Tells the slave from other files.</param>
internal sealed class ThreadWaitReader(Predicate<FileStatus> isTerminal)
{
    private const ulong DevTty = 5 << 8;
    private const ulong DevPtmx = (5 << 8) | 2;
    private const int MaxWatchedFds = 1 << 16;
    private const int MaxEpollNesting = 3;

    /// <summary>Whether a process has a pty master open, as a relay does.</summary>
    public static bool HoldsMaster(int pid) => ProcFs.HasOpen(pid, file => file.IsDevice(DevPtmx));

    /// <summary>None for a process that has ended.</summary>
    public List<ThreadWait> Of(int pid)
    {
        List<int> threads = ProcFs.Threads(pid, out int error);
        if (error < 0)
        {
            // With hidepid, a process that may not be inspected has no directory, just as one that has ended.
            return ProcFs.GroupOf(pid) > 0 ? [ThreadWait.Uninspectable] : [];
        }

        return threads.ConvertAll(thread => OfThread(pid, thread));
    }

    /// <summary>
    /// A closed file or an exited thread waits on nothing. After any other error, the answer is unknown.
    /// </summary>
    private static WaitTargets FromError(int error) =>
        error is -Errno.ENOENT or -Errno.ESRCH ? WaitTargets.None : WaitTargets.Unknown;

    private ThreadWait OfThread(int pid, int id)
    {
        string directory = $"/proc/{pid}/task/{id}";
        string? line = BlockedSyscall.IsVisible ? ProcFs.ReadText($"{directory}/syscall", out _) : null;
        if (line is null)
        {
            // An exiting process releases its memory, and from then on its owner may not inspect it.
            bool isHidden = ProcFs.ReadStat($"{directory}/stat", AT_FDCWD) is { IsExiting: false };
            return isHidden ? ThreadWait.Uninspectable : ThreadWait.None;
        }

        if (BlockedSyscall.Parse(pid, id, line) is not { } call)
        {
            return ThreadWait.None;
        }

        // A stopped thread still shows its call. And one that has moved on may have changed what was just read.
        WaitTargets targets = call.Is32Bit ? WaitTargets.Unknown : InCall(call);
        bool isStillAsleep =
            targets == WaitTargets.None
            || (
                ProcFs.ReadStat($"{directory}/stat", AT_FDCWD) is { State: 'S' }
                && ProcFs.ReadText($"{directory}/syscall", out _) == line
            );
        return isStillAsleep ? new ThreadWait(targets, call) : ThreadWait.None;
    }

    private WaitTargets InCall(BlockedSyscall call) =>
        call.Call switch
        {
            _ when call.IsRead => OnFile(call.ThreadDirectory, call.Source),
            _ when call.IsEpoll => InEpoll(call.ThreadDirectory, (int)call[0], depth: 0),
            WaitCall.poll or WaitCall.ppoll => InPoll(call.ThreadDirectory, call[0], (uint)call[1]),
            WaitCall.select or WaitCall.pselect6 => InSelect(call.ThreadDirectory, (int)call[0], call[1]),

            // A sleep or a poll that was stopped and continued no longer says which it is.
            WaitCall.restart_syscall => WaitTargets.Unknown,
            _ => WaitTargets.None,
        };

    private WaitTargets InPoll(string thread, ulong address, uint count)
    {
        var entries = new PollFd[Math.Min(count, MaxWatchedFds)];
        int result = ProcFs.ReadMemory(thread, address, MemoryMarshal.AsBytes(entries.AsSpan()));
        IEnumerable<int> read =
            from entry in entries
            where entry.fd >= 0 && (entry.events & (POLLIN | POLLRDNORM)) != 0
            select entry.fd;
        return result < 0 ? FromError(result) : OnAny(thread, read, depth: 0);
    }

    private WaitTargets InSelect(string thread, int count, ulong readSet)
    {
        count = readSet == 0 ? 0 : Math.Clamp(count, 0, MaxWatchedFds);
        byte[] set = new byte[(count + 7) / 8];
        int result = ProcFs.ReadMemory(thread, readSet, set);
        IEnumerable<int> read = Enumerable.Range(0, count).Where(new BitArray(set).Get);
        return result < 0 ? FromError(result) : OnAny(thread, read, depth: 0);
    }

    private WaitTargets InEpoll(string thread, int epoll, int depth)
    {
        if (ProcFs.ReadText($"{thread}/fdinfo/{epoll}", out int error) is not { } info)
        {
            return FromError(error);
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

        return OnAny(thread, read, depth + 1);
    }

    /// <summary>One event loop may wait for another's epoll descriptor.</summary>
    private WaitTargets OnAny(string thread, IEnumerable<int> descriptors, int depth)
    {
        WaitTargets all = WaitTargets.None;
        foreach (int fd in descriptors)
        {
            all |= Files.ReadLink($"{thread}/fd/{fd}") switch
            {
                "anon_inode:[eventpoll]" when depth < MaxEpollNesting => InEpoll(thread, fd, depth),
                "anon_inode:inotify" => WaitTargets.External,
                _ => OnFile(thread, fd),
            };
        }

        return all;
    }

    private WaitTargets OnFile(string thread, int fd)
    {
        int result = Files.Stat($"{thread}/fd/{fd}", out FileStatus file);
        return file.Kind switch
        {
            _ when result < 0 => FromError(result),

            // For a member of the foreground job, /dev/tty is this terminal.
            _ when isTerminal(file) || file.IsDevice(DevTty) => WaitTargets.Terminal,
            S_IFCHR => WaitTargets.External,

            // A runtime keeps a local socket open for its debugger, whatever the program does.
            S_IFSOCK => ProcFs.IsLocalListener(thread, file.Inode) ? WaitTargets.None : WaitTargets.External,
            _ => WaitTargets.Pipe,
        };
    }
}

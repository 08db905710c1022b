using System.Globalization;
using System.Runtime.InteropServices;
using static Pty.Core.Interop.Constants;

namespace Pty.Core.Interop;

/// <summary>What would wake a sleeping thread, as far as it tells a question from other waits.</summary>
[Flags]
internal enum Awaited
{
    /// <summary>The thread is at work, or waits for a lock, a child or the clock.</summary>
    None = 0,

    Terminal = 1,

    /// <summary>A pipe or an event, which an event loop also keeps only to wake itself.</summary>
    Pipe = 2,

    /// <summary>A connection, another terminal, or changes to files.</summary>
    Outside = 4,

    /// <summary>The system will not say.</summary>
    Unknown = 8,
}

/// <summary>One thread at one moment. Its call is null if it is at work or hidden.</summary>
internal sealed record ThreadWait(Awaited Awaited, SleepingCall? Call = null)
{
    public static ThreadWait None { get; } = new(Awaited.None);

    public static ThreadWait Hidden { get; } = new(Awaited.Unknown);

    public bool Awaits(Awaited any) => (Awaited & any) != 0;
}

/// <summary>Reads from /proc what a process's threads sleep on.</summary>
/// <param name="isTerminal">Tells the slave from other files.</param>
internal sealed class ThreadWaits(Predicate<FileStatus> isTerminal)
{
    private const ulong DevTty = 5 << 8;
    private const ulong DevPtmx = (5 << 8) | 2;
    private const int MostWatched = 1 << 16;
    private const int DeepestNesting = 3;

    /// <summary>Whether a process has a terminal of its own making.</summary>
    public static bool HoldsMaster(int pid) => ProcFs.HasOpen(pid, file => file.IsDevice(DevPtmx));

    /// <summary>None for a process that has ended.</summary>
    public List<ThreadWait> Of(int pid)
    {
        List<int> threads = ProcFs.Threads(pid, out int error);
        if (error < 0)
        {
            // With hidepid, a process that may not be inspected has no folder, just as one that has ended.
            return ProcFs.GroupOf(pid) > 0 ? [ThreadWait.Hidden] : [];
        }

        return threads.ConvertAll(thread => OfThread(pid, thread));
    }

    /// <summary>What has been closed or has ended wakes nobody. Any other error hides the answer.</summary>
    private static Awaited Unless(int error) => error is -Errno.ENOENT or -Errno.ESRCH ? Awaited.None : Awaited.Unknown;

    private ThreadWait OfThread(int pid, int id)
    {
        string folder = $"/proc/{pid}/task/{id}";
        string? line = SleepingCall.IsVisible ? ProcFs.ReadText($"{folder}/syscall", out _) : null;
        if (line is null)
        {
            // On its way out, a process gives up its memory and with that its owner's right to inspect it.
            bool isHidden = ProcFs.ReadStat($"{folder}/stat", AT_FDCWD) is { IsExiting: false };
            return isHidden ? ThreadWait.Hidden : ThreadWait.None;
        }

        if (SleepingCall.Parse(pid, id, line) is not { } call)
        {
            return ThreadWait.None;
        }

        // A stopped thread still shows its call. And one that has moved on may have changed what was just read.
        Awaited awaited = call.Is32Bit ? Awaited.Unknown : InCall(call);
        bool isStillAsleep =
            awaited == Awaited.None
            || (
                ProcFs.ReadStat($"{folder}/stat", AT_FDCWD) is { State: 'S' }
                && ProcFs.ReadText($"{folder}/syscall", out _) == line
            );
        return isStillAsleep ? new ThreadWait(awaited, call) : ThreadWait.None;
    }

    private Awaited InCall(SleepingCall call) =>
        call.Call switch
        {
            _ when call.IsRead => OnFile(call.Thread, call.Source),
            _ when call.IsEpoll => InEpoll(call.Thread, (int)call[0], depth: 0),
            WaitCall.poll or WaitCall.ppoll => InPoll(call.Thread, call[0], (uint)call[1]),
            WaitCall.select or WaitCall.pselect6 => InSelect(call.Thread, (int)call[0], call[1]),

            // A sleep or a poll that was stopped and continued no longer says which it is.
            WaitCall.restart_syscall => Awaited.Unknown,
            _ => Awaited.None,
        };

    private Awaited InPoll(string thread, ulong address, uint count)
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

        return OnAny(thread, read, depth: 0);
    }

    private Awaited InSelect(string thread, int count, ulong readSet)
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

        return OnAny(thread, read, depth: 0);
    }

    private Awaited InEpoll(string thread, int epoll, int depth)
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

        return OnAny(thread, read, depth + 1);
    }

    /// <summary>One event loop may wait for another's epoll descriptor.</summary>
    private Awaited OnAny(string thread, List<int> descriptors, int depth)
    {
        Awaited all = Awaited.None;
        foreach (int fd in descriptors)
        {
            all |= Files.ReadLink($"{thread}/fd/{fd}") switch
            {
                "anon_inode:[eventpoll]" when depth < DeepestNesting => InEpoll(thread, fd, depth),
                "anon_inode:inotify" => Awaited.Outside,
                _ => OnFile(thread, fd),
            };
        }

        return all;
    }

    private Awaited OnFile(string thread, int fd)
    {
        int result = Files.Status($"{thread}/fd/{fd}", out FileStatus file);
        return file.Kind switch
        {
            _ when result < 0 => Unless(result),

            // For a member of the foreground job, /dev/tty is this terminal.
            _ when isTerminal(file) || file.IsDevice(DevTty) => Awaited.Terminal,
            S_IFCHR => Awaited.Outside,

            // A runtime keeps a local socket open for its debugger, whatever the program does.
            S_IFSOCK => ProcFs.IsLocalListener(thread, file.Inode) ? Awaited.None : Awaited.Outside,
            _ => Awaited.Pipe,
        };
    }
}

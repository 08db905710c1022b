using System.Globalization;
using System.Runtime.InteropServices;
using static Pty.Core.Interop.Constants;

namespace Pty.Core.Interop;

/// <summary>
/// Finds out from /proc whether a thread sleeps in a read of a terminal, or in a select, poll or epoll wait that
/// includes it. Every answer is true, false, or null where the system will not say; the operator | combines them.
/// </summary>
/// <param name="terminal">The slave.</param>
internal readonly struct InputWait(FileStatus terminal)
{
    private const ulong DevTty = 5 << 8;
    private const int MostWatched = 1 << 16,
        DeepestNesting = 3;

    /// <summary>Which numbers /proc uses, or null if it does not show calls. Under an emulator they are not this process's own.</summary>
    private static bool? KernelIsArm64 =>
        field ??= ProcFs.ReadText("/proc/thread-self/syscall", out _)?.Split(' ')[0] switch
        {
            // The call that this thread is in is the read of that file.
            "0" => false,
            "63" => true,
            _ => null,
        };

    public bool? InGroup(int group)
    {
        if (!ProcFs.IsUsable || KernelIsArm64 is null)
        {
            return null;
        }

        // The leader is usually the one, and finding the others takes a look at every process.
        bool? waits = InProcess(group);
        foreach (int pid in waits == true ? [] : ProcFs.InGroup(group))
        {
            if (pid != group && (waits |= InProcess(pid)) == true)
            {
                break;
            }
        }

        return waits;
    }

    /// <summary>What has ended is not waiting. Any other error hides the answer.</summary>
    private static bool? Unless(int error) => error is -Errno.ENOENT or -Errno.ESRCH ? false : null;

    private static ulong Hex(string text) =>
        ulong.Parse(
            text.AsSpan(text.StartsWith("0x", StringComparison.Ordinal) ? 2 : 0),
            NumberStyles.HexNumber,
            CultureInfo.InvariantCulture
        );

    private bool? InProcess(int pid)
    {
        List<int> threads = ProcFs.Threads(pid, out int error);
        bool? waits = error < 0 ? Unless(error) : false;
        foreach (int thread in threads)
        {
            if ((waits |= InThread($"/proc/{pid}/task/{thread}")) == true)
            {
                break;
            }
        }

        return waits;
    }

    private bool? InThread(string thread)
    {
        // "running", "-1 SP PC" outside a call, or the call's number, six arguments, SP and PC.
        string? line = ProcFs.ReadText($"{thread}/syscall", out int error);
        if (line?.Split(' ', StringSplitOptions.TrimEntries) is not { Length: 9 } fields)
        {
            return line is null && ProcFs.ReadStat($"{thread}/stat", AT_FDCWD) is { IsZombie: false }
                ? Unless(error)
                : false;
        }

        (ulong first, ulong second) = (Hex(fields[1]), Hex(fields[2]));
        bool? waits = WaitCalls.Find(int.Parse(fields[0], CultureInfo.InvariantCulture), KernelIsArm64 == true) switch
        {
            // A 32-bit program has other numbers.
            _ when Hex(fields[7]) <= uint.MaxValue && Hex(fields[8]) <= uint.MaxValue && ProcFs.Is32Bit(thread) => null,
            WaitCall.read or WaitCall.readv or WaitCall.preadv2 or WaitCall.splice => IsTerminal(thread, (int)first),
            WaitCall.poll or WaitCall.ppoll => InPoll(thread, first, (uint)second),
            WaitCall.select or WaitCall.pselect6 => InSelect(thread, (int)first, second),
            WaitCall.epoll_wait or WaitCall.epoll_pwait or WaitCall.epoll_pwait2 => InEpoll(
                thread,
                (int)first,
                depth: 0
            ),

            // A sleep or a poll that was stopped and continued no longer says which it is.
            WaitCall.restart_syscall => null,
            _ => false,
        };

        // A stopped thread still shows its call. And one that has moved on may have changed what was just read.
        return
            waits == false
            || (
                ProcFs.ReadStat($"{thread}/stat", AT_FDCWD) is { State: 'S' }
                && ProcFs.ReadText($"{thread}/syscall", out _) == line
            )
            ? waits
            : false;
    }

    private bool? InPoll(string thread, ulong address, uint count)
    {
        var entries = new PollFd[Math.Min(count, MostWatched)];
        int result = ProcFs.ReadMemory(thread, address, MemoryMarshal.AsBytes(entries.AsSpan()));
        bool? waits = result < 0 ? Unless(result) : false;
        for (int i = 0; result >= 0 && i < entries.Length && waits != true; i++)
        {
            waits |=
                entries[i].fd >= 0 && (entries[i].events & (POLLIN | POLLRDNORM)) != 0
                    ? Watches(thread, entries[i].fd, depth: 0)
                    : false;
        }

        return waits;
    }

    private bool? InSelect(string thread, int count, ulong readSet)
    {
        count = readSet == 0 ? 0 : Math.Clamp(count, 0, MostWatched);
        byte[] bits = new byte[(count + 7) / 8];
        int result = ProcFs.ReadMemory(thread, readSet, bits);
        bool? waits = result < 0 ? Unless(result) : false;
        for (int fd = 0; result >= 0 && fd < count && waits != true; fd++)
        {
            waits |= (bits[fd / 8] & (1 << (fd % 8))) != 0 ? Watches(thread, fd, depth: 0) : false;
        }

        return waits;
    }

    private bool? InEpoll(string thread, int epoll, int depth)
    {
        string? info = ProcFs.ReadText($"{thread}/fdinfo/{epoll}", out int error);
        bool? waits = info is null ? Unless(error) : false;
        foreach (string line in info?.Split('\n') ?? [])
        {
            if (
                waits != true
                && line.Split(' ', StringSplitOptions.RemoveEmptyEntries)
                    is ["tfd:", string fd, "events:", string events, ..]
                && (Hex(events) & EPOLLIN) != 0
            )
            {
                waits |= Watches(thread, int.Parse(fd, CultureInfo.InvariantCulture), depth + 1);
            }
        }

        return waits;
    }

    /// <summary>One event loop may wait for another's epoll descriptor.</summary>
    private bool? Watches(string thread, int fd, int depth) =>
        depth < DeepestNesting && Files.ReadLink($"{thread}/fd/{fd}") == "anon_inode:[eventpoll]"
            ? InEpoll(thread, fd, depth)
            : IsTerminal(thread, fd);

    /// <summary>For a member of the foreground job, /dev/tty is this terminal.</summary>
    private bool? IsTerminal(string thread, int fd) =>
        Files.Status($"{thread}/fd/{fd}", out FileStatus file) is < 0 and int error
            ? Unless(error)
            : file.IsSameFile(terminal) || ((file.Mode & S_IFMT) == S_IFCHR && file.SpecialDevice == DevTty);
}

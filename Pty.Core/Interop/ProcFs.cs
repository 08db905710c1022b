using System.Globalization;
using System.Runtime.InteropServices;
using System.Text;
using static Pty.Core.Interop.Constants;
using static Pty.Core.Interop.Syscall;

namespace Pty.Core.Interop;

/// <summary>Reads other processes from /proc. Any of them may vanish at any moment.</summary>
internal static class ProcFs
{
    private const int TicksPerSecond = 100;

    /// <summary>
    /// False where /proc is missing, or belongs to another pid namespace and so numbers other processes.
    /// </summary>
    public static bool IsUsable =>
        Files.ReadLink("/proc/self") == Environment.ProcessId.ToString(CultureInfo.InvariantCulture);

    /// <summary>Whether it is mounted with hidepid, and so shows only the processes that may be inspected.</summary>
    public static bool HidesProcesses => Files.Stat("/proc/1/stat", out _) < 0;

    /// <summary>Whether the scheduler gives each session a share of its own, as in sched(7).</summary>
    public static bool HasAutogroups => ReadText("/proc/sys/kernel/sched_autogroup_enabled", out _) is ['1', ..];

    public static unsafe long NowTicks
    {
        get
        {
            var now = default(Timespec);
            Call(SyscallNumber.clock_gettime, CLOCK_BOOTTIME, (nint)(&now));
            return (now.tv_sec * TicksPerSecond) + (now.tv_nsec / (1_000_000_000 / TicksPerSecond));
        }
    }

    /// <summary>Whether <see cref="WithDescendants"/> is both cheap and complete.</summary>
    public static bool CanFollowChildren => IsUsable && ListsChildren && !HidesProcesses;

    private static bool ListsChildren => Files.Stat($"/proc/self/task/{Environment.ProcessId}/children", out _) == 0;

    public static List<int> InSession(int session) => Select(SyscallNumber.getsid, session);

    public static List<int> InGroup(int group) => Select(SyscallNumber.getpgid, group);

    /// <summary>A process's group, or -errno. It works even for a process that hidepid hides.</summary>
    public static int GroupOf(int pid) => Call(SyscallNumber.getpgid, pid);

    public static int SessionOf(int pid) => Call(SyscallNumber.getsid, pid);

    /// <summary>A process's children, with those that /proc hides where the kernel lists them.</summary>
    public static List<int> ChildrenOf(int pid)
    {
        if (!ListsChildren)
        {
            return All().FindAll(process => process.Parent == pid).ConvertAll(child => child.Pid);
        }

        List<int> children = [];
        foreach (int thread in Threads(pid, out _))
        {
            string list = ReadText($"/proc/{pid}/task/{thread}/children", out _) ?? "";
            foreach (string child in list.Split(' ', StringSplitOptions.RemoveEmptyEntries))
            {
                children.Add(int.Parse(child, CultureInfo.InvariantCulture));
            }
        }

        return children;
    }

    /// <summary>The roots and their descendants, the nearest first.</summary>
    /// <param name="roots">Where to begin.</param>
    /// <param name="childrenOf">Replaces <see cref="ChildrenOf"/>, for a caller that has read all processes.</param>
    public static List<int> WithDescendants(IEnumerable<int> roots, Func<int, IEnumerable<int>>? childrenOf = null)
    {
        childrenOf ??= ChildrenOf;
        HashSet<int> seen = [];
        List<int> found = [.. roots.Where(seen.Add)];
        for (int i = 0; i < found.Count; i++)
        {
            found.AddRange(childrenOf(found[i]).Where(seen.Add));
        }

        return found;
    }

    /// <summary>The nanoseconds that all threads of a process have run, or -1. It needs no permission.</summary>
    public static unsafe long CpuTime(int pid)
    {
        // The clock's id, as clock_getcpuclockid(3) computes it.
        int clock = (~pid << 3) | 2;
        var time = default(Timespec);
        return Call(SyscallNumber.clock_gettime, clock, (nint)(&time)) < 0
            ? -1
            : (time.tv_sec * 1_000_000_000) + time.tv_nsec;
    }

    public static ProcessStat? ReadStat(int pid) => ReadStat($"/proc/{pid}/stat", AT_FDCWD);

    public static ProcessStat? ReadStat(string path, int directory) =>
        ReadText(path, out _, directory) is { Length: > 0 } line ? new ProcessStat(line) : null;

    /// <summary>Every process; none where /proc is not usable.</summary>
    public static List<ProcessStat> All() => ReadStats(IsUsable ? ListNumericEntries("/proc", out _) : []);

    /// <summary>Those of the processes that still exist.</summary>
    public static List<ProcessStat> ReadStats(IEnumerable<int> pids) =>
        [.. pids.Select(ReadStat).OfType<ProcessStat>()];

    /// <summary>The last number on a line "name: ..." of one of a process's files, or 0.</summary>
    public static long ReadLastNumber(int pid, string file, string name) =>
        LastNumberOf(ValueIn("\n" + ReadText($"/proc/{pid}/{file}", out _), name));

    /// <summary>The pid that was given out last, or 0.</summary>
    public static int LastPid => (int)LastNumberOf(ReadText("/proc/loadavg", out _) ?? "");

    /// <summary>
    /// Whether the first of two recent pids was allocated later, allowing for wrap-around at pid_max. Every pid is
    /// later than 0.
    /// </summary>
    public static bool IsLater(int pid, int other)
    {
        long limit = LastNumberOf(ReadText("/proc/sys/kernel/pid_max", out _) ?? "");
        bool hasWrapped = other > 0 && limit > 0 && Math.Abs(pid - other) > limit / 2;
        return hasWrapped ? pid < other : pid > other;
    }

    public static ulong ParseHex(string text) => Convert.ToUInt64(text, 16);

    /// <summary>A thread's state, such as 'R', and how often it has gone to sleep. Null once it has ended.</summary>
    public static (char State, long Sleeps)? ReadThreadState(int pid, int thread)
    {
        string status = ReadText($"/proc/{pid}/task/{thread}/status", out _) ?? "";
        return ValueIn(status, "State") is [char state, ..]
            ? (state, LastNumberOf(ValueIn(status, "voluntary_ctxt_switches")))
            : null;
    }

    /// <summary>
    /// Whether a socket is a listening Unix socket, in the network namespace of the process with this /proc directory.
    /// </summary>
    public static bool IsLocalListener(string directory, ulong inode)
    {
        // Its flags, a type, the state of being unconnected, and its inode.
        string table = ReadText($"{directory}/net/unix", out _) ?? "";
        return table.Contains($" 00010000 0001 01 {inode, 5} ", StringComparison.Ordinal);
    }

    /// <summary>A whole file, or null and -errno.</summary>
    public static string? ReadText(string path, out int error, int directory = AT_FDCWD)
    {
        int fd = Files.Open(path, O_RDONLY | O_CLOEXEC, directory);
        Span<byte> buffer = stackalloc byte[1024];
        int length = 0;
        error = fd;
        while (fd >= 0)
        {
            int count = Fd.Read(fd, buffer[length..]);
            if (count <= 0)
            {
                error = count;
                break;
            }

            length += count;
            if (length == buffer.Length)
            {
                byte[] larger = new byte[length * 4];
                buffer.CopyTo(larger);
                buffer = larger;
            }
        }

        Fd.Close(fd);
        return error < 0 ? null : Encoding.UTF8.GetString(buffer[..length]);
    }

    /// <summary>
    /// Fills <paramref name="buffer"/> from the memory of the process whose directory this is. Returns 0 or -errno.
    /// </summary>
    public static int ReadMemory(string directory, ulong address, Span<byte> buffer) =>
        buffer.IsEmpty ? 0 : ReadAt($"{directory}/mem", (long)address, buffer);

    public static bool Is32Bit(string directory)
    {
        // The fifth byte of an ELF file is its class.
        Span<byte> elfClass = [0];
        return ReadAt($"{directory}/exe", 4, elfClass) == 0 && elfClass[0] == 1;
    }

    /// <summary>Null if it is hidden, or has been removed.</summary>
    public static string? WorkingDirectory(int pid)
    {
        string link = $"/proc/{pid}/cwd";
        if (Files.ReadLink(link) is not ['/', ..] path)
        {
            return null;
        }

        bool isRemoved = path.EndsWith(" (deleted)", StringComparison.Ordinal) && !Files.AreSame(path, link);
        return isRemoved ? null : path;
    }

    public static List<int> Threads(int pid, out int error) => ListNumericEntries($"/proc/{pid}/task", out error);

    public static IEnumerable<FileStatus> OpenFiles(int pid)
    {
        foreach (int fd in ListNumericEntries($"/proc/{pid}/fd", out _))
        {
            if (Files.Stat($"/proc/{pid}/fd/{fd}", out FileStatus file) == 0)
            {
                yield return file;
            }
        }
    }

    public static bool HasOpen(int pid, Func<FileStatus, bool> isWanted) => OpenFiles(pid).Any(isWanted);

    /// <summary>What follows "name:" on a line after the first.</summary>
    private static ReadOnlySpan<char> ValueIn(string text, string name)
    {
        string label = $"\n{name}:";
        int start = text.IndexOf(label, StringComparison.Ordinal);
        ReadOnlySpan<char> rest = start < 0 ? [] : text.AsSpan(start + label.Length);
        return (rest.IndexOf('\n') is >= 0 and int end ? rest[..end] : rest).Trim();
    }

    private static long LastNumberOf(ReadOnlySpan<char> line)
    {
        ReadOnlySpan<char> last = line[(line.LastIndexOfAny(' ', '\t') + 1)..];
        return long.TryParse(last, CultureInfo.InvariantCulture, out long number) ? number : 0;
    }

    private static List<int> Select(SyscallNumber query, int wanted)
    {
        List<int> all = ListNumericEntries("/proc", out int error);
        return error < 0
            ? throw new IOException($"Cannot list the processes in /proc: {Marshal.GetPInvokeErrorMessage(-error)}.")
            : all.FindAll(pid => Call(query, pid) == wanted);
    }

    private static int ReadAt(string path, long offset, Span<byte> buffer)
    {
        int fd = Files.Open(path, O_RDONLY | O_CLOEXEC);
        int result = fd < 0 ? fd : Fd.ReadAt(fd, buffer, offset);
        Fd.Close(fd);
        if (result < 0)
        {
            return result;
        }

        return result == buffer.Length ? 0 : -Errno.EIO;
    }

    /// <summary>
    /// The names in a directory that are numbers. A directory that vanishes is too common here for an exception.
    /// </summary>
    private static unsafe List<int> ListNumericEntries(string directory, out int error)
    {
        // In a linux_dirent64, the length of the entry and its name.
        const int Capacity = 8192;
        const int LengthOffset = 16;
        const int NameOffset = 19;
        List<int> found = [];
        byte* buffer = stackalloc byte[Capacity];
        int fd = Files.Open(directory, O_RDONLY | O_CLOEXEC);
        error = fd;
        while (fd >= 0)
        {
            int length = Call(SyscallNumber.getdents64, fd, (nint)buffer, Capacity);
            if (length <= 0)
            {
                error = length;
                break;
            }

            for (byte* entry = buffer; entry < buffer + length; entry += *(ushort*)(entry + LengthOffset))
            {
                ReadOnlySpan<byte> name = MemoryMarshal.CreateReadOnlySpanFromNullTerminated(entry + NameOffset);
                if (int.TryParse(name, NumberStyles.None, CultureInfo.InvariantCulture, out int number))
                {
                    found.Add(number);
                }
            }
        }

        Fd.Close(fd);
        return found;
    }
}

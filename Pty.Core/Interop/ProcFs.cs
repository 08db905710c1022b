using System.Globalization;
using System.Text;
using static Pty.Core.Interop.Constants;
using static Pty.Core.Interop.Syscall;

namespace Pty.Core.Interop;

/// <summary>What /proc/PID/stat says of a process. <paramref name="StartTicks"/> is on the clock of <see cref="ProcFs.NowTicks"/>.</summary>
internal readonly record struct ProcessStat(string Name, bool IsZombie, int Session, long StartTicks);

/// <summary>Reads other processes from /proc. Any of them may vanish at any moment.</summary>
internal static class ProcFs
{
    private const int TicksPerSecond = 100;

    /// <summary>False where /proc is missing, or belongs to another pid namespace and so numbers other processes.</summary>
    public static bool IsUsable => Files.ReadLink("/proc/self") == Environment.ProcessId.ToString(CultureInfo.InvariantCulture);

    public static unsafe long NowTicks
    {
        get
        {
            var now = default(Timespec);
            Call(SyscallNumber.clock_gettime, CLOCK_BOOTTIME, (nint)(&now));
            return (now.tv_sec * TicksPerSecond) + (now.tv_nsec / (1_000_000_000 / TicksPerSecond));
        }
    }

    public static List<int> InSession(int session) => Select(SyscallNumber.getsid, session);

    public static List<int> InGroup(int group) => Select(SyscallNumber.getpgid, group);

    public static ProcessStat? ReadStat(int pid) => ReadStat($"/proc/{pid}/stat", AT_FDCWD);

    public static ProcessStat? ReadStat(string path, int directory)
    {
        int fd = Files.Open(path, O_RDONLY | O_CLOEXEC, directory);
        Span<byte> buffer = stackalloc byte[1024];
        int length = fd < 0 ? fd : Fd.Read(fd, buffer);
        Fd.Close(fd);
        if (length <= 0)
        {
            return null;
        }

        // The name is in parentheses and may itself hold spaces and parentheses.
        string line = Encoding.UTF8.GetString(buffer[..length]);
        int nameEnd = line.LastIndexOf(')');
        string[] fields = line[(nameEnd + 2)..].Split(' ');
        return new ProcessStat(
            Name: line[(line.IndexOf('(') + 1)..nameEnd],
            IsZombie: fields[0] is "Z" or "X",
            Session: int.Parse(fields[3], CultureInfo.InvariantCulture),
            StartTicks: long.Parse(fields[19], CultureInfo.InvariantCulture));
    }

    public static bool HasOpen(int pid, FileStatus file)
    {
        try
        {
            return Array.Exists(
                Directory.GetFileSystemEntries($"/proc/{pid}/fd"),
                link => Files.Status(link, out FileStatus target) == 0 && target.IsSameFile(file));
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException)
        {
            return false;
        }
    }

    private static List<int> Select(SyscallNumber query, int wanted)
    {
        List<int> found = [];
        foreach (string path in Directory.EnumerateDirectories("/proc"))
        {
            if (int.TryParse(Path.GetFileName(path.AsSpan()), CultureInfo.InvariantCulture, out int pid) && Call(query, pid) == wanted)
            {
                found.Add(pid);
            }
        }

        return found;
    }
}

using System.Diagnostics;
using System.Globalization;
using System.Runtime.InteropServices;
using Mono.Unix;

namespace Pty.Core.TestHost;

/// <summary>What Mono.Posix, the system's tools and /proc say, with no help from the library.</summary>
public static class SystemProbe
{
    public static bool HasMonoPosix { get; } =
        RuntimeInformation.ProcessArchitecture == Architecture.X64
        && !RuntimeInformation.RuntimeIdentifier.Contains("musl");

    /// <summary>The qemu-user command that this process runs under, if any.</summary>
    public static string? Emulator => Environment.GetEnvironmentVariable("PTY_TEST_EMULATOR");

    public static bool HasPidfds => Libc.CanOpenPidfd();

    public static bool KernelRecordsExits => HasPidfds && Environment.OSVersion.Version >= new Version(6, 15);

    public static int Threads => Directory.GetDirectories("/proc/self/task").Length;

    /// <summary>Open descriptors, except for the assemblies that the runtime opens as it goes.</summary>
    public static string[] Descriptors =>
        [
            .. from link in Directory.GetFileSystemEntries("/proc/self/fd")
            let target = new FileInfo(link).LinkTarget
            where
                target is not null
                && !target.EndsWith(".dll", StringComparison.Ordinal)
                && !target.EndsWith(".pdb", StringComparison.Ordinal)
            where !target.StartsWith("/sys/", StringComparison.Ordinal) && target != "/proc/meminfo"
            select $"{Path.GetFileName(link)} {target}",
        ];

    /// <summary>This process's children, zombies included.</summary>
    public static int[] ChildIds =>
        [
            .. from folder in Directory.GetDirectories("/proc")
            let name = Path.GetFileName(folder)
            where name.All(char.IsAsciiDigit) && Status(Number(name), "PPid") == $"{Environment.ProcessId}"
            select Number(name),
        ];

    public static int Number(string text) => int.Parse(text, CultureInfo.InvariantCulture);

    /// <summary>As "0:tty 620".</summary>
    public static string Permissions(string path)
    {
        if (!HasMonoPosix)
        {
            return Run("stat", "-c", "%u:%G %a", path);
        }

        var file = new UnixFileInfo(path);
        return $"{file.OwnerUserId}:{file.OwnerGroup.GroupName} {Convert.ToString((int)file.FileAccessPermissions, 8)}";
    }

    /// <summary>A line of /proc/PID/status, or null if there is no such process.</summary>
    public static string? Status(int pid, string field) => Field($"/proc/{pid}/status", field);

    public static bool IsRunning(int pid) => Status(pid, "State") is { } state && state[0] is not ('Z' or 'X');

    /// <summary>The processes that run the program at this path, in any namespace.</summary>
    public static int[] Running(string program)
    {
        string script = "cd /proc; for pid in [0-9]*; do [ ! $pid/exe -ef \"$0\" ] || echo $pid; done";
        return Array.ConvertAll(
            Run("sh", "-c", script, program).Split('\n', StringSplitOptions.RemoveEmptyEntries),
            Number
        );
    }

    public static int CountRunning(string program) => Running(program).Length;

    public static bool Exists(int pid) => Directory.Exists($"/proc/{pid}");

    /// <summary>
    /// Whether a process has stopped writing: it sleeps, and has written nothing since the last call.
    /// </summary>
    public static Func<bool> HasStalled(int pid)
    {
        string? last = null;
        return () =>
        {
            string? before = last;
            last = Status(pid, "voluntary_ctxt_switches");
            return last == before && Status(pid, "State")![0] == 'S';
        };
    }

    /// <summary>The file's status flags, with O_CLOEXEC if the file descriptor has it.</summary>
    public static int OpenFlags(int fd)
    {
        const int GetDescriptorFlags = 1;
        const int GetStatusFlags = 3;
        int status = (int)Libc.Syscall(72, 25, fd, GetStatusFlags) & ~Libc.O_CLOEXEC;
        return Libc.Syscall(72, 25, fd, GetDescriptorFlags) == 1 ? status | Libc.O_CLOEXEC : status;
    }

    public static string? Field(string file, string name)
    {
        try
        {
            return File.ReadLines(file)
                .FirstOrDefault(line => line.StartsWith(name + ":", StringComparison.Ordinal))
                ?[(name.Length + 1)..].Trim();
        }
        catch (IOException)
        {
            return null;
        }
    }

    public static string Run(string program, params string[] arguments) =>
        TryRun(program, arguments)
        ?? throw new InvalidOperationException($"{program} {string.Join(' ', arguments)} failed.");

    public static string? TryRun(string program, params string[] arguments)
    {
        using Process process = Process.Start(
            new ProcessStartInfo(program, arguments) { RedirectStandardOutput = true }
        )!;
        using StreamReader reader = process.StandardOutput;
        string output = reader.ReadToEnd();
        process.WaitForExit();
        return process.ExitCode == 0 ? output.TrimEnd('\n') : null;
    }
}

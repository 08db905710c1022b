using System.Runtime.InteropServices;

namespace Pty.Core.TestHost;

/// <summary>The few libc calls that tests make themselves, on every libc and architecture.</summary>
public static unsafe partial class Libc
{
    public const int O_RDWR_NOCTTY = 0x102;
    public const int O_NONBLOCK = 0x800;
    public const int O_CLOEXEC = 0x80000;
    public const int RLIMIT_NPROC = 6;
    public const int RLIMIT_NOFILE = 7;

    public static int Open(string path, int flags = O_RDWR_NOCTTY) => open(path, flags);

    public static int Close(int fd) => close(fd);

    public static int Copy(int fd, int target) => dup2(fd, target);

    public static int Read(int fd, Span<byte> buffer) => (int)read(fd, buffer, buffer.Length);

    public static int Write(int fd, ReadOnlySpan<byte> buffer) => (int)write(fd, buffer, buffer.Length);

    public static int WaitFor(int pid)
    {
        ArgumentOutOfRangeException.ThrowIfLessThanOrEqual(pid, 1);
        Assert.That(waitpid(pid, out int status, 0), Is.EqualTo(pid));
        return status;
    }

    /// <summary>Sends a signal to one thread of this process, which has a handler for it.</summary>
    public static void SignalThread(int thread, int signal) => Syscall(234, 131, Environment.ProcessId, thread, signal);

    /// <summary>Makes a signal interrupt system calls with EINTR, and do nothing else.</summary>
    public static void InterruptOn(int signal)
    {
        // The handler must be native, and any harmless function will do. No flags, so no SA_RESTART.
        nint* action = stackalloc nint[19];
        new Span<nint>(action, 19).Clear();
        action[0] = NativeLibrary.GetExport(NativeLibrary.GetMainProgramHandle(), "getpid");
        Assert.That(sigaction(signal, action, null), Is.Zero);
    }

    public static int ThreadId() => (int)Syscall(186, 178);

    public static bool IsDumpable() => Syscall(157, 167, 3) == 1;

    public static bool CanOpenPidfd() =>
        Syscall(434, 434, Environment.ProcessId) is >= 0 and nint fd && close((int)fd) == 0;

    public static (ulong Soft, ulong Hard) GetLimit(int resource)
    {
        ulong* limit = stackalloc ulong[2];
        Assert.That(getrlimit(resource, limit), Is.Zero);
        return (limit[0], limit[1]);
    }

    public static bool SetLimit(int resource, ulong soft, ulong? hard = null)
    {
        ulong* limit = stackalloc ulong[] { soft, hard ?? GetLimit(resource).Hard };
        return setrlimit(resource, limit) == 0;
    }

    public static void Execute(string[] command) =>
        throw new InvalidOperationException($"exec failed: {execvp(command[0], [.. command, null])}");

    public static nint Syscall(int x64, int arm64, nint a = 0, nint b = 0, nint c = 0, nint d = 0) =>
        syscall(RuntimeInformation.ProcessArchitecture == Architecture.Arm64 ? arm64 : x64, a, b, c, d, 0);

    [LibraryImport("libc", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int open(string path, int flags);

    [LibraryImport("libc", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int execvp(string file, string?[] argv);

    [LibraryImport("libc")]
    private static partial int close(int fd);

    [LibraryImport("libc")]
    private static partial int dup2(int fd, int target);

    [LibraryImport("libc")]
    private static partial nint read(int fd, Span<byte> buffer, nint count);

    [LibraryImport("libc")]
    private static partial nint write(int fd, ReadOnlySpan<byte> buffer, nint count);

    [LibraryImport("libc")]
    private static partial int waitpid(int pid, out int status, int options);

    [LibraryImport("libc")]
    private static partial int sigaction(int signal, nint* action, nint* previous);

    [LibraryImport("libc")]
    private static partial int getrlimit(int resource, ulong* limit);

    [LibraryImport("libc")]
    private static partial int setrlimit(int resource, ulong* limit);

    [LibraryImport("libc", SetLastError = true)]
    private static partial nint syscall(nint number, nint a, nint b, nint c, nint d, nint e);
}

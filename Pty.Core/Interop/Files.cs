using System.Runtime.CompilerServices;
using System.Text;
using static Pty.Core.Interop.Constants;
using static Pty.Core.Interop.Syscall;

namespace Pty.Core.Interop;

internal readonly record struct FileStatus(
    ulong Device,
    ulong Inode,
    uint Owner,
    uint Group,
    uint Mode,
    ulong SpecialDevice
)
{
    public uint Kind => Mode & S_IFMT;

    public bool IsRegular => Kind == S_IFREG;

    public UnixFileMode Permissions => (UnixFileMode)(Mode & ~S_IFMT);

    public bool IsDevice(ulong number) => Kind == S_IFCHR && SpecialDevice == number;

    public bool IsSameFile(FileStatus other) => Device == other.Device && Inode == other.Inode;
}

/// <summary>System calls on paths. A negative result is -errno.</summary>
internal static unsafe class Files
{
    /// <summary>As a user or group id: leave it as it is.</summary>
    public const uint UnchangedId = uint.MaxValue;

    public static int Open(string path, int flags, int directory = AT_FDCWD) =>
        At(SyscallNumber.openat, directory, path, flags);

    public static int ChangeOwner(string path, uint user, uint group) =>
        At(SyscallNumber.fchownat, AT_FDCWD, path, (nint)user, (nint)group);

    public static int ChangeMode(string path, UnixFileMode mode) =>
        At(SyscallNumber.fchmodat, AT_FDCWD, path, (int)mode);

    /// <summary>The status of a path, or with an empty path that of <paramref name="directory"/> itself.</summary>
    public static int Stat(string path, out FileStatus status, int directory = AT_FDCWD)
    {
        var x64 = default(StatX64);
        var arm64 = default(StatArm64);
        int result = At(
            SyscallNumber.newfstatat,
            directory,
            path,
            Platform.IsArm64 ? (nint)(&arm64) : (nint)(&x64),
            AT_EMPTY_PATH
        );
        status = Platform.IsArm64
            ? new(arm64.st_dev, arm64.st_ino, arm64.st_uid, arm64.st_gid, arm64.st_mode, arm64.st_rdev)
            : new(x64.st_dev, x64.st_ino, x64.st_uid, x64.st_gid, x64.st_mode, x64.st_rdev);
        return result;
    }

    public static bool AreSame(string path, string other) =>
        Stat(path, out FileStatus first) == 0 && Stat(other, out FileStatus second) == 0 && first.IsSameFile(second);

    /// <summary>The target of a symbolic link, or null.</summary>
    [SkipLocalsInit]
    public static string? ReadLink(string path)
    {
        byte* target = stackalloc byte[PATH_MAX];
        int length = At(SyscallNumber.readlinkat, AT_FDCWD, path, (nint)target, PATH_MAX);
        return length < 0 ? null : Encoding.UTF8.GetString(target, length);
    }

    /// <summary>The host's working directory, or null if it has been removed.</summary>
    [SkipLocalsInit]
    public static string? CurrentDirectory()
    {
        byte* path = stackalloc byte[PATH_MAX];
        int length = Call(SyscallNumber.getcwd, (nint)path, PATH_MAX);
        return length <= 0 || path[0] != '/' ? null : Encoding.UTF8.GetString(path, length - 1);
    }

    private static int At(SyscallNumber number, int directory, string path, nint a, nint b = 0)
    {
        int capacity = Encoding.UTF8.GetMaxByteCount(path.Length) + 1;
        Span<byte> buffer = capacity <= 256 ? stackalloc byte[capacity] : new byte[capacity];
        buffer[Encoding.UTF8.GetBytes(path, buffer)] = 0;
        fixed (byte* bytes = buffer)
        {
            return Call(number, directory, (nint)bytes, a, b);
        }
    }
}

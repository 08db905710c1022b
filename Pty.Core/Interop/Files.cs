using System.Text;
using static Pty.Core.Interop.Constants;
using static Pty.Core.Interop.Syscall;

namespace Pty.Core.Interop;

internal readonly record struct FileStatus(ulong Device, ulong Inode, uint Owner, uint Group)
{
    public bool IsSameFile(FileStatus other) => Device == other.Device && Inode == other.Inode;
}

/// <summary>System calls on paths. A negative result is -errno.</summary>
internal static unsafe class Files
{
    /// <summary>As a user or group id: leave it as it is.</summary>
    public const uint KeepId = uint.MaxValue;

    public static int Open(string path, int flags, int directory = AT_FDCWD) => At(SyscallNumber.openat, directory, path, flags);

    public static int ChangeOwner(string path, uint user, uint group) => At(SyscallNumber.fchownat, AT_FDCWD, path, (nint)user, (nint)group);

    public static int ChangeMode(string path, UnixFileMode mode) => At(SyscallNumber.fchmodat, AT_FDCWD, path, (int)mode);

    /// <summary>The status of a path, or with an empty path that of <paramref name="directory"/> itself.</summary>
    public static int Status(string path, out FileStatus status, int directory = AT_FDCWD)
    {
        var x64 = default(StatX64);
        var arm64 = default(StatArm64);
        int result = At(SyscallNumber.newfstatat, directory, path, Platform.IsArm64 ? (nint)(&arm64) : (nint)(&x64), AT_EMPTY_PATH);
        status = Platform.IsArm64
            ? new(arm64.st_dev, arm64.st_ino, arm64.st_uid, arm64.st_gid)
            : new(x64.st_dev, x64.st_ino, x64.st_uid, x64.st_gid);
        return result;
    }

    /// <summary>The target of a short symbolic link, or null.</summary>
    public static string? ReadLink(string path)
    {
        const int Capacity = 64;
        byte* target = stackalloc byte[Capacity];
        int length = At(SyscallNumber.readlinkat, AT_FDCWD, path, (nint)target, Capacity);
        return length < 0 ? null : Encoding.UTF8.GetString(target, length);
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

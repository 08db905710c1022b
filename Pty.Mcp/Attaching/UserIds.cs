using System.Runtime.InteropServices;

namespace Pty.Mcp;

/// <summary>Who this process is and who owns a file, which .NET does not tell.</summary>
internal static unsafe partial class UserIds
{
    private const int AT_FDCWD = -100;
    private const int AT_SYMLINK_NOFOLLOW = 0x100;
    private const int STATX_UID = 8;

    public static uint Effective => geteuid();

    public static uint EffectiveGroup => getegid();

    /// <summary>The owner of a path, or of the link that it is. Null if there is no such file.</summary>
    public static uint? OwnerOf(string path)
    {
        // A struct statx is the same on every architecture: 64 words, of which the sixth is stx_uid.
        uint* status = stackalloc uint[64];
        nint statx = RuntimeInformation.ProcessArchitecture == Architecture.Arm64 ? 291 : 332;
        return syscall(statx, AT_FDCWD, path, AT_SYMLINK_NOFOLLOW, STATX_UID, status) == 0 ? status[5] : null;
    }

    [LibraryImport("libc")]
    private static partial uint geteuid();

    [LibraryImport("libc")]
    private static partial uint getegid();

    [LibraryImport("libc", StringMarshalling = StringMarshalling.Utf8)]
    private static partial nint syscall(nint number, nint directory, string path, nint flags, nint mask, uint* status);
}

using System.Runtime.InteropServices;

namespace Pty.Core.Interop;

/// <summary>The user and group databases, through libc so that every source in nsswitch.conf counts.</summary>
internal static unsafe partial class Accounts
{
    private const int FirstBufferSize = 1024;
    private const int LastBufferSize = 16 << 20;

    // Only a find is kept: a lookup that ran out of descriptors can look just like a missing group.
    private static volatile uint knownTtyGroup = Files.KeepId;

    private delegate int Lookup(byte* buffer, int size, out uint? group);

    public static uint? TtyGroup
    {
        get
        {
            if (knownTtyGroup == Files.KeepId && Find(LookUpTty) is { } found)
            {
                knownTtyGroup = found;
            }

            return knownTtyGroup == Files.KeepId ? null : knownTtyGroup;
        }
    }

    public static uint? PrimaryGroupOf(uint user) =>
        Find(
            (byte* buffer, int size, out uint? group) =>
            {
                int error = getpwuid_r(user, out Passwd entry, buffer, (nuint)size, out nint found);
                group = found == 0 ? null : entry.pw_gid;
                return error;
            }
        );

    private static int LookUpTty(byte* buffer, int size, out uint? group)
    {
        int error = getgrnam_r("tty", out Group entry, buffer, (nuint)size, out nint found);
        group = found == 0 ? null : entry.gr_gid;
        return error;
    }

    private static uint? Find(Lookup lookup)
    {
        for (int size = FirstBufferSize; size <= LastBufferSize; size *= 4)
        {
            fixed (byte* buffer = new byte[size])
            {
                if (lookup(buffer, size, out uint? group) != Errno.ERANGE)
                {
                    return group;
                }
            }
        }

        return null;
    }

    [LibraryImport("libc", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int getgrnam_r(string name, out Group entry, byte* buffer, nuint size, out nint found);

    [LibraryImport("libc")]
    private static partial int getpwuid_r(uint user, out Passwd entry, byte* buffer, nuint size, out nint found);
}

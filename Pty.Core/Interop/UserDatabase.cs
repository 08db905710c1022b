using System.Runtime.InteropServices;

namespace Pty.Core.Interop;

/// <summary>An entry of passwd(5).</summary>
internal sealed record UserAccount(string Name, uint UserId, uint GroupId, string Home, string Shell);

/// <summary>The user and group databases, through libc so that every source in nsswitch.conf counts.</summary>
internal static unsafe partial class UserDatabase
{
    private const int FirstBufferSize = 1024;
    private const int LastBufferSize = 16 << 20;
    private const int MaxGroups = 65536;

    // Only a successful lookup is cached: one that ran out of file descriptors can look like a missing group.
    private static volatile uint knownTtyGroup = Files.UnchangedId;

    /// <summary>One of libc's *_r functions, with its key filled in.</summary>
    private delegate int Lookup<TEntry>(out TEntry entry, byte* buffer, nuint size, out nint found);

    public static uint? TtyGroup
    {
        get
        {
            if (
                knownTtyGroup == Files.UnchangedId
                && Find<Group, uint?>(LookUpTty, entry => entry.gr_gid, out uint? group) == 0
                && group is { } found
            )
            {
                knownTtyGroup = found;
            }

            return knownTtyGroup == Files.UnchangedId ? null : knownTtyGroup;
        }
    }

    /// <summary>Returns 0 or -errno. With 0, a null account means that there is none.</summary>
    public static int FindUser(uint id, out UserAccount? user) =>
        Find<Passwd, UserAccount>(
            (out entry, buffer, size, out found) => getpwuid_r(id, out entry, buffer, size, out found),
            ToAccount,
            out user
        );

    /// <inheritdoc cref="FindUser(uint, out UserAccount)"/>
    public static int FindUser(string name, out UserAccount? user) =>
        Find<Passwd, UserAccount>(
            (out entry, buffer, size, out found) => getpwnam_r(name, out entry, buffer, size, out found),
            ToAccount,
            out user
        );

    /// <summary>The groups that initgroups(3) would give the user: the given one, and all that list the user.</summary>
    public static uint[] GroupsOf(string name, uint group)
    {
        uint[] groups = new uint[MaxGroups];
        int count = groups.Length;
        return getgrouplist(name, group, groups, ref count) >= 0
            ? groups[..count]
            : throw new IOException($"Cannot list the groups of the user '{name}'.");
    }

    private static UserAccount ToAccount(Passwd entry) =>
        new(Text(entry.pw_name), entry.pw_uid, entry.pw_gid, Text(entry.pw_dir), Text(entry.pw_shell));

    private static string Text(nint text) => Marshal.PtrToStringUTF8(text) ?? "";

    private static int LookUpTty(out Group entry, byte* buffer, nuint size, out nint found) =>
        getgrnam_r("tty", out entry, buffer, size, out found);

    private static int Find<TEntry, T>(Lookup<TEntry> lookup, Func<TEntry, T> copy, out T? result)
    {
        int error;
        int size = FirstBufferSize;
        do
        {
            fixed (byte* buffer = new byte[size])
            {
                error = lookup(out TEntry entry, buffer, (nuint)size, out nint found);
                result = found == 0 ? default : copy(entry);
            }

            size *= error == Errno.ERANGE ? 4 : 1;
        } while (error is Errno.ERANGE or Errno.EINTR && size <= LastBufferSize);

        // If /etc/passwd cannot be opened, glibc goes on to the next source in nsswitch.conf, and reports only its answer.
        if (result is null && !Fd.CanOpen(1))
        {
            return -Errno.EMFILE;
        }

        // getpwnam(3) lists these as ways to say "not found".
        return error is Errno.ENOENT or Errno.ESRCH or Errno.EBADF or Errno.EPERM ? 0 : -error;
    }

    [LibraryImport("libc", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int getgrnam_r(string name, out Group entry, byte* buffer, nuint size, out nint found);

    [LibraryImport("libc", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int getpwnam_r(string name, out Passwd entry, byte* buffer, nuint size, out nint found);

    [LibraryImport("libc")]
    private static partial int getpwuid_r(uint user, out Passwd entry, byte* buffer, nuint size, out nint found);

    [LibraryImport("libc", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int getgrouplist(string name, uint group, Span<uint> groups, ref int count);
}

using System.Globalization;
using System.Runtime.InteropServices;
using Pty.Core.Interop;
using static Pty.Core.Interop.Constants;

namespace Pty.Core.Processes;

/// <summary>The caller's handles for one start: checked, kept open for its length, and made safe to write to.</summary>
internal sealed class ChildDescriptors : IDisposable
{
    private const int StandardCount = 3;

    // The host's file descriptor for each of the child's, and for each handle.
    private readonly SortedList<int, int> sources = [];
    private readonly Dictionary<SafeHandle, int> held = [];

    private ChildDescriptors() { }

    /// <summary>Whether the child gets no file descriptor of its terminal.</summary>
    public bool ReplacesTerminal => sources.Keys is [0, 1, 2, ..];

    /// <summary>Returns null if the child is to have only its terminal.</summary>
    public static ChildDescriptors? For(PtyStartInfo startInfo)
    {
        if (startInfo.Descriptors.Count == 0)
        {
            return null;
        }

        var descriptors = new ChildDescriptors();
        try
        {
            foreach ((int target, SafeHandle handle) in startInfo.Descriptors)
            {
                descriptors.Add(target, handle, CheckNumber(target, startInfo), startInfo);
            }

            return descriptors;
        }
        catch
        {
            descriptors.Dispose();
            throw;
        }
    }

    /// <summary>
    /// All of the child's file descriptors, in ascending order. The slave fills whichever of stdin, stdout and stderr
    /// are left.
    /// </summary>
    public static DescriptorMapping[] Map(ChildDescriptors? given, int terminal)
    {
        int[] targets = given is null ? [0, 1, 2] : [.. Enumerable.Range(0, StandardCount).Union(given.sources.Keys)];
        var mappings = new DescriptorMapping[targets.Length];
        for (int i = 0; i < targets.Length; i++)
        {
            mappings[i].target = targets[i];
            mappings[i].source = given?.sources.GetValueOrDefault(targets[i], terminal) ?? terminal;
        }

        return mappings;
    }

    public void Dispose()
    {
        foreach ((SafeHandle handle, int source) in held)
        {
            bool isReopened = source != handle.DangerousGetHandle();
            Fd.Close(isReopened ? source : -1);
            handle.DangerousRelease();
        }
    }

    /// <summary>Returns the entry's name.</summary>
    private static string CheckNumber(int target, PtyStartInfo startInfo)
    {
        string name = string.Create(CultureInfo.InvariantCulture, $"Descriptors[{target}]");
        if (target < 0)
        {
            throw new ArgumentOutOfRangeException(nameof(startInfo), $"{name} has a negative number.");
        }

        int limit = target < StandardCount ? StandardCount : CurrentProcess.OpenFileLimit;
        if (target >= limit)
        {
            throw new ArgumentOutOfRangeException(
                nameof(startInfo),
                $"{name} is past the limit: numbers must be below {limit}. "
                    + "Use a lower one, or raise RLIMIT_NOFILE (ulimit -n)."
            );
        }

        return name;
    }

    /// <summary>
    /// .NET keeps a file's position to itself and never sets O_APPEND, so a child on the same open file would write
    /// from offset 0. Setting the flag there would send the caller's own writes to the end too, so the child gets the
    /// file opened anew. Returns that descriptor, or <paramref name="fd"/> if the child is to share it.
    /// </summary>
    private static int Reopen(int fd, int target, string action)
    {
        PtyException.Check(Files.Stat("", out FileStatus file, fd), action);
        int flags = file.IsRegular ? PtyException.Check(Fd.GetStatusFlags(fd), action) : O_PATH;
        if ((flags & O_PATH) != 0)
        {
            return fd;
        }

        // An inherited file, as from 2>log, has other writers that share its offset. The child's writes must advance
        // that offset.
        bool writable = (flags & O_ACCMODE) != O_RDONLY;
        bool inherited = (PtyException.Check(Fd.GetFdFlags(fd), action) & FD_CLOEXEC) == 0;
        int copy = inherited
            ? -Errno.EACCES
            : Files.Open($"/proc/self/fd/{fd}", flags | O_CLOEXEC | (writable ? O_APPEND : 0));
        if (copy is -Errno.EMFILE or -Errno.ENFILE or -Errno.ENOMEM)
        {
            throw PtyException.For(action, -copy);
        }

        long position = 0;
        if (copy >= 0)
        {
            position = Fd.Seek(fd, 0, SEEK_CUR);
            position = position > 0 ? Fd.Seek(copy, position, SEEK_SET) : position;
        }
        else if (writable && target != 0)
        {
            position = Fd.Seek(fd, 0, SEEK_END);
        }

        // Some files of /proc and FUSE have no position.
        if (position is < 0 and not -Errno.ESPIPE)
        {
            Fd.Close(copy);
            throw PtyException.For(action, (int)-position);
        }

        return copy < 0 ? fd : copy;
    }

    private void Add(int target, SafeHandle? handle, string name, PtyStartInfo startInfo)
    {
        if (handle is null || handle.IsInvalid || (nuint)handle.DangerousGetHandle() > int.MaxValue)
        {
            throw new ArgumentException($"{name} is not a valid handle.", nameof(startInfo));
        }

        if (handle.IsClosed)
        {
            throw new ObjectDisposedException(name, $"{name} is a closed handle.");
        }

        if (!held.TryGetValue(handle, out int source))
        {
            // Dispose ends the lease, also if Reopen throws.
            held[handle] = source = new FdLease(handle).Fd;
            held[handle] = source = Reopen(source, target, $"give {name} to '{startInfo.FileName}'");
        }

        sources[target] = source;
    }
}

using System.Globalization;
using System.Runtime.InteropServices;
using Pty.Core.Interop;
using static Pty.Core.Interop.Constants;

namespace Pty.Core.Processes;

/// <summary>The caller's handles for one start: checked, kept open for its length, and made safe to write to.</summary>
internal sealed class ChildDescriptors : IDisposable
{
    private const int StandardCount = 3;

    private readonly List<Entry> entries = [];

    private ChildDescriptors() { }

    /// <summary>Whether the child gets no file descriptor of its terminal.</summary>
    public bool ReplacesTerminal => entries.FindAll(entry => entry.Target < StandardCount).Count == StandardCount;

    /// <summary>Returns null if the child is to have only its terminal.</summary>
    public static ChildDescriptors? For(PtyStartInfo startInfo)
    {
        if (!startInfo.HasDescriptors)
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
        DescriptorMapping[] standard =
        [
            new() { source = terminal, target = 0 },
            new() { source = terminal, target = 1 },
            new() { source = terminal, target = 2 },
        ];
        return given is null ? standard : given.Extend(standard);
    }

    public void Dispose()
    {
        foreach (Entry entry in entries)
        {
            Fd.Close(entry.Reopened);
            entry.Handle.DangerousRelease();
        }

        entries.Clear();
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
    /// file opened anew. Returns that descriptor, or -1 if the child is to share <paramref name="fd"/>.
    /// </summary>
    private static int Reopen(int fd, int target, string action)
    {
        PtyException.Check(Files.Stat("", out FileStatus file, fd), action);
        int flags = file.IsRegular ? PtyException.Check(Fd.GetStatusFlags(fd), action) : O_PATH;
        if ((flags & O_PATH) != 0)
        {
            return -1;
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

        return Math.Max(copy, -1);
    }

    private DescriptorMapping[] Extend(DescriptorMapping[] standard)
    {
        List<DescriptorMapping> mappings = [.. standard];
        foreach (Entry entry in entries)
        {
            var mapping = new DescriptorMapping { source = entry.Source, target = entry.Target };
            if (entry.Target < StandardCount)
            {
                mappings[entry.Target] = mapping;
            }
            else
            {
                mappings.Add(mapping);
            }
        }

        mappings.Sort((first, second) => first.target - second.target);
        return [.. mappings];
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

        bool held = false;
        handle.DangerousAddRef(ref held);
        Entry? duplicate = entries.Find(other => other.Handle == handle);
        var entry = new Entry(target, handle) { Source = duplicate?.Source ?? (int)handle.DangerousGetHandle() };
        entries.Add(entry);
        if (
            duplicate is null
            && Reopen(entry.Source, target, $"give {name} to '{startInfo.FileName}'") is >= 0 and int copy
        )
        {
            entry.Source = entry.Reopened = copy;
        }
    }

    private sealed class Entry(int target, SafeHandle handle)
    {
        public int Target => target;

        public SafeHandle Handle => handle;

        public int Source { get; set; }

        public int Reopened { get; set; } = -1;
    }
}

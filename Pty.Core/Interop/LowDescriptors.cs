namespace Pty.Core.Interop;

/// <summary>
/// A new process normally copies the host's whole descriptor table and then closes it, which is slow beside thousands
/// of terminals. The shim can copy just the low part, if what the child needs is there. So masters and pidfds stay
/// out of the last few low numbers, and each new slave and pipe find those free.
/// </summary>
internal static class LowDescriptors
{
    private const int FirstSpare = 240;
    private const int End = 256;

    /// <summary>
    /// Moves a long-lived descriptor off the spare numbers if there is room. A negative one is passed on.
    /// </summary>
    public static int Vacate(int fd) => fd is >= FirstSpare and < End ? Fd.MoveUp(fd, End) : fd;

    /// <summary>
    /// Where a child on <paramref name="slave"/> can stop copying, or 0 if it should copy everything.
    /// </summary>
    public static int CopyLimit(int slave) =>
        // Only a crowded table pushes a slave up to the spare numbers. Older kernels mark a partial copy's free numbers
        // wrongly.
        slave is >= FirstSpare and < End
        && Environment.OSVersion.Version is { Major: > 6 } or { Major: 6, Minor: >= 12 }
            ? End
            : 0;
}

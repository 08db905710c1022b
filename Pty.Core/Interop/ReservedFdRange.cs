namespace Pty.Core.Interop;

/// <summary>
/// A new process normally copies the host's whole file descriptor table and then closes it. Measured so, a start beside
/// 2,000 ptys costs 1.75 times one beside 200. The shim can copy only the first 256 entries, if all that the child needs
/// is among them. So the last of those numbers are reserved: masters and pidfds are moved out, and each new slave and
/// pipe finds a number free.
/// </summary>
internal static class ReservedFdRange
{
    private const int Start = 240;
    private const int End = 256;

    /// <summary>
    /// Moves a long-lived file descriptor out of the reserved range if possible. A negative one is returned as it is.
    /// </summary>
    public static int MoveOut(int fd) => fd is >= Start and < End ? Fd.MoveUp(fd, End) : fd;

    /// <summary>
    /// Where a child on <paramref name="slave"/> can stop copying, or 0 if it should copy everything.
    /// </summary>
    public static int CopyLimit(int slave) =>
        // Only a full table pushes a slave up into the reserved range. Before Linux 6.12, a partial copy has a wrong
        // bitmap of free numbers.
        slave is >= Start and < End
        && Environment.OSVersion.Version is { Major: > 6 } or { Major: 6, Minor: >= 12 }
            ? End
            : 0;
}

using Pty.Core.Interop;

namespace Pty.Core.Input;

/// <summary>
/// A pty's input queue: what has been typed and not yet read. Only the slave can be asked, so this keeps the slave
/// open, and the master cannot reach EOF meanwhile. Dispose it before waiting.
/// </summary>
internal sealed class InputQueue : IDisposable
{
    private readonly int slave;
    private readonly PtyPair terminal;

    public InputQueue(PtyPair terminal)
    {
        this.terminal = terminal;
        slave = terminal.TryOpenOwnSlave();
    }

    /// <summary>
    /// Whether a read would get something. False if the slave cannot be opened. The poll first lets the kernel take in
    /// all that was written.
    /// </summary>
    public bool HasUnread => slave >= 0 && Fd.IsReady(slave, Constants.POLLIN);

    /// <summary>
    /// Whether the foreground job has read all input and is blocked until there is more. Null if /proc does not show
    /// it.
    /// </summary>
    public bool? IsAwaited =>
        // The queue is checked first, so a reader that is then seen blocked has processed the earlier input.
        (HasUnread ? ReaderKind.None : FindJob()?.Reader) switch
        {
            null or ReaderKind.Uninspectable => null,
            ReaderKind.None or ReaderKind.SocketOnly => false,
            _ => true,
        };

    /// <summary>How many bytes wait; 0 if the slave cannot be opened.</summary>
    public static int Length(PtyPair terminal)
    {
        using var input = new InputQueue(terminal);
        return input.HasUnread ? Math.Max(0, Tty.CountInput(input.slave)) : 0;
    }

    /// <summary>The foreground job, or the given processes instead. Null if /proc does not show it.</summary>
    public JobSnapshot? FindJob(List<int>? members = null)
    {
        if (slave < 0 || Files.Stat("", out FileStatus file, slave) < 0 || !ProcFs.IsUsable)
        {
            return null;
        }

        members ??= terminal.ForegroundProcessGroup is { } group ? JobSnapshot.InGroup(group) : [];
        Termios attributes = terminal.Attributes;
        bool readsAreTimed = !attributes.IsCanonical && attributes.ReadMinimum == 0;
        return members is null ? null : new JobSnapshot(members, file.IsSameFile, readsAreTimed);
    }

    public void Discard() => Tty.FlushInput(slave);

    public void Dispose() => terminal.CloseOwnSlave(slave);
}

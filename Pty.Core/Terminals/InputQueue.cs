using Pty.Core.Interop;

namespace Pty.Core.Terminals;

/// <summary>
/// What has been typed and not yet read. Only the slave tells, so this holds it open, and the stream cannot end
/// meanwhile. Keep it for a look, and not for a wait.
/// </summary>
internal sealed class InputQueue : IDisposable
{
    private readonly int slave;
    private readonly PtyPair terminal;

    public InputQueue(PtyPair terminal)
    {
        this.terminal = terminal;
        using FdLease master = terminal.Lease();
        slave = RawPair.TryOpenSlave(master.Fd, terminal.Name);
    }

    /// <summary>
    /// Whether a read would get something. False if the slave cannot be opened. The poll first lets the kernel take in
    /// all that was written.
    /// </summary>
    public bool HasUnread => slave >= 0 && Fd.Has(slave, Constants.POLLIN);

    /// <summary>
    /// Whether the foreground job has read everything and sleeps until there is more; null if the system will not say.
    /// </summary>
    public bool? IsAwaited =>
        // In this order, a reader that is seen asleep has already dealt with the earlier input.
        (HasUnread ? Listener.None : FindJob()?.Listener) switch
        {
            null or Listener.Hidden => null,
            Listener listener => listener >= Listener.Beside,
        };

    /// <summary>How many bytes wait; 0 if the slave cannot be opened.</summary>
    public static int Length(PtyPair terminal)
    {
        using var input = new InputQueue(terminal);
        return input.HasUnread ? Math.Max(0, Tty.CountInput(input.slave)) : 0;
    }

    /// <summary>The foreground job, or the given processes in its place. Null if the system will not say.</summary>
    public Job? FindJob(List<int>? members = null)
    {
        if (slave < 0 || Files.Status("", out FileStatus file, slave) < 0 || !ProcFs.IsUsable)
        {
            return null;
        }

        members ??= terminal.ForegroundProcessGroup is { } group ? Job.InGroup(group) : [];
        Termios attributes = terminal.Attributes;
        bool readsAreTimed = !attributes.IsCanonical && attributes.ReadMinimum == 0;
        return members is null ? null : new Job(members, file.IsSameFile, readsAreTimed);
    }

    public void Discard() => Tty.FlushInput(slave);

    public void Dispose() => Fd.Close(slave);
}

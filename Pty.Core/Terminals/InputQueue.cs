using Pty.Core.Interop;

namespace Pty.Core.Terminals;

/// <summary>What has been typed and not yet read. Only the slave tells, so this holds it open for one look.</summary>
internal readonly ref struct InputQueue
{
    private readonly int slave;
    private readonly PtyPair terminal;

    public InputQueue(PtyPair terminal)
    {
        this.terminal = terminal;
        using FdLease master = terminal.Lease();
        slave = RawPair.TryOpenSlave(master.Fd, terminal.Name);
    }

    /// <summary>Whether a read would get something. False if the slave cannot be opened. The poll first lets the kernel take in all that was written.</summary>
    public bool HasUnread => slave >= 0 && Fd.Has(slave, Constants.POLLIN);

    /// <summary>Whether the foreground job has read everything and sleeps until there is more; null if the system will not say.</summary>
    public bool? IsAwaited
    {
        get
        {
            if (slave < 0 || Files.Status("", out FileStatus file, slave) < 0)
            {
                return null;
            }

            // In this order, a reader that is seen asleep has already dealt with the earlier input.
            if (HasUnread || terminal.ForegroundProcessGroup is not { } group)
            {
                return false;
            }

            try
            {
                return new InputWait(file).InGroup(group);
            }
            catch (IOException)
            {
                return null;
            }
        }
    }

    /// <summary>How many bytes wait, once the kernel has taken in all that was written; 0 if the slave cannot be opened.</summary>
    public static int Length(PtyPair terminal)
    {
        using var input = new InputQueue(terminal);
        return input.HasUnread ? Math.Max(0, Tty.CountInput(input.slave)) : 0;
    }

    public void Discard() => Tty.FlushInput(slave);

    public void Dispose() => Fd.Close(slave);
}

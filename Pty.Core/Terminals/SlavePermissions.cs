using Pty.Core.Interop;

namespace Pty.Core.Terminals;

/// <summary>
/// The owner, group and mode steps. They go by the slave's name, which works while it is still locked.
/// </summary>
internal static class SlavePermissions
{
    private const UnixFileMode Private = UnixFileMode.UserRead | UnixFileMode.UserWrite;

    public static void Apply(string name, SetupSteps steps, uint? owner, ref SetupFailure[]? failures)
    {
        if ((steps & (SetupSteps.Owner | SetupSteps.Group | SetupSteps.Mode)) == 0)
        {
            return;
        }

        // Only what is wrong is changed: a sandbox may make chown fatal, and devpts has usually done the work.
        FileStatus? slave = Files.Status(name, out FileStatus status) == 0 ? status : null;
        uint? tty = (steps & (SetupSteps.Group | SetupSteps.Mode)) != 0 ? Accounts.TtyGroup : null;
        uint user = (steps & SetupSteps.Owner) != 0 ? owner ?? Self.RealUser : Files.KeepId;
        bool inTtyGroup = tty is not null && slave?.Group == tty;
        bool setOwner = user != Files.KeepId && slave?.Owner != user;
        bool setGroup = (steps & SetupSteps.Group) != 0 && !inTtyGroup;

        // One call usually does both. Only when it fails does each need to be tried alone.
        bool canSetBoth = setOwner && setGroup && tty is not null;
        if (canSetBoth && Files.ChangeOwner(name, user, tty.GetValueOrDefault()) == 0)
        {
            setOwner = false;
            setGroup = false;
            inTtyGroup = true;
        }

        if (setOwner)
        {
            Record(ref failures, SetupSteps.Owner, Files.ChangeOwner(name, user, Files.KeepId));
        }

        if (setGroup)
        {
            int result = tty is null ? -Errno.ENOENT : Files.ChangeOwner(name, Files.KeepId, tty.GetValueOrDefault());
            Record(ref failures, SetupSteps.Group, result);
            inTtyGroup = result == 0;
        }

        // With any group but tty, group write would open the terminal to the user's peers.
        UnixFileMode mode = inTtyGroup ? Private | UnixFileMode.GroupWrite : Private;
        if ((steps & SetupSteps.Mode) != 0 && slave?.Permissions != mode)
        {
            Record(ref failures, SetupSteps.Mode, Files.ChangeMode(name, mode));
        }
    }

    /// <summary>grantpt(3) for a master that may have come from anywhere. Returns 0 or -EACCES.</summary>
    public static int Grant(int master, string name)
    {
        if (!IsSlaveOf(master, name))
        {
            return -Errno.EACCES;
        }

        SetupFailure[]? failures = null;
        Apply(name, SetupSteps.Owner | SetupSteps.Group | SetupSteps.Mode, owner: null, ref failures);
        bool owned = Files.Status(name, out FileStatus status) == 0 && status.Owner == Self.RealUser;
        return owned && !Array.Exists(failures ?? [], failure => failure.Step == SetupSteps.Mode) ? 0 : -Errno.EACCES;
    }

    public static void Record(ref SetupFailure[]? failures, SetupSteps step, int result)
    {
        if (result < 0)
        {
            failures = [.. failures ?? [], new SetupFailure(step, -result)];
        }
    }

    // A master from another devpts mount has a number that names a stranger's terminal in this one.
    private static bool IsSlaveOf(int master, string name)
    {
        int peer = Tty.OpenPeer(master, Constants.O_PATH | Constants.O_CLOEXEC);
        if (peer < 0)
        {
            // ENODEV: the master's mount is out of reach. Anything else: this kernel cannot say.
            return peer != -Errno.ENODEV;
        }

        bool same =
            Files.Status("", out FileStatus real, peer) == 0
            && Files.Status(name, out FileStatus named) == 0
            && real.IsSameFile(named);
        Fd.Close(peer);
        return same;
    }
}

using System.Globalization;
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
        FileStatus? slave = Files.Stat(name, out FileStatus status) == 0 ? status : null;
        uint? tty = (steps & (SetupSteps.Group | SetupSteps.Mode)) != 0 ? UserDatabase.TtyGroup : null;
        uint user = (steps & SetupSteps.Owner) != 0 ? owner ?? CurrentProcess.RealUserId : Files.UnchangedId;
        bool inTtyGroup = tty is not null && slave?.Group == tty;
        bool setOwner = user != Files.UnchangedId && slave?.Owner != user;
        bool setGroup = (steps & SetupSteps.Group) != 0 && !inTtyGroup;

        if (setOwner)
        {
            Record(ref failures, SetupSteps.Owner, Files.ChangeOwner(name, user, Files.UnchangedId));
        }

        if (setGroup)
        {
            int result = tty is null
                ? -Errno.ENOENT
                : Files.ChangeOwner(name, Files.UnchangedId, tty.GetValueOrDefault());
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

    /// <summary>As chown(1) does, this tries a name first and a number second.</summary>
    public static uint FindOwner(string owner, string parameter)
    {
        Platform.ThrowIfUnsupported();
        NativeStrings.Check(owner, "The owner", parameter);
        PtyException.Check(UserDatabase.FindUser(owner, out UserAccount? account), $"look up the user '{owner}'");
        if (account is not null)
        {
            return account.UserId;
        }

        return
            uint.TryParse(owner, NumberStyles.None, CultureInfo.InvariantCulture, out uint id)
            && id != Files.UnchangedId
            ? id
            : throw new PtyException(
                $"Cannot open a pseudo-terminal for '{owner}': there is no such user.",
                Errno.ENOENT
            );
    }

    /// <summary>grantpt(3) for a master that may have come from anywhere. Returns 0 or -EACCES.</summary>
    public static int Grant(int master, string name)
    {
        if (RawPair.CompareSlave(master, name) != 1)
        {
            return -Errno.EACCES;
        }

        SetupFailure[]? failures = null;
        Apply(name, SetupSteps.Owner | SetupSteps.Group | SetupSteps.Mode, owner: null, ref failures);
        bool owned = Files.Stat(name, out FileStatus status) == 0 && status.Owner == CurrentProcess.RealUserId;
        return owned && !Array.Exists(failures ?? [], failure => failure.Step == SetupSteps.Mode) ? 0 : -Errno.EACCES;
    }

    public static void Record(ref SetupFailure[]? failures, SetupSteps step, int result)
    {
        if (result < 0)
        {
            failures = [.. failures ?? [], new SetupFailure(step, -result)];
        }
    }
}

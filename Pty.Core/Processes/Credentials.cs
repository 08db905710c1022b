using Pty.Core.Interop;

namespace Pty.Core.Processes;

/// <summary>The user and groups that a child runs as. Null keeps the host's.</summary>
internal readonly record struct Credentials(uint? User, uint? Group, uint[]? Groups)
{
    private const uint NoGroup = 65534;

    /// <summary>The user's entry in passwd(5), if the user was given by name.</summary>
    public UserAccount? Account { get; private init; }

    public bool IsUnchanged => User is null && Group is null && Groups is null;

    public static Credentials For(PtyStartInfo startInfo)
    {
        if (startInfo is { UserName: null, UserId: null, GroupId: null, HasGroups: false })
        {
            return default;
        }

        uint? group = startInfo.GroupId;
        uint[]? groups = startInfo.HasGroups ? [.. startInfo.SupplementaryGroupIds] : null;
        if (startInfo.UserId == Files.UnchangedId || group == Files.UnchangedId || groups.Contains(Files.UnchangedId))
        {
            throw new ArgumentException(
                $"{Files.UnchangedId} is not a user or group id: the kernel takes it to mean no change.",
                nameof(startInfo)
            );
        }

        return startInfo.UserName is null
            ? ForId(startInfo.UserId, group, groups)
            : ForAccount(FindAccount(startInfo), group, groups);
    }

    private static Credentials ForId(uint? user, uint? group, uint[]? groups)
    {
        if (user is not { } id || id == CurrentProcess.EffectiveUserId)
        {
            return new Credentials(user, group, groups);
        }

        if (group is null)
        {
            PtyException.Check(UserDatabase.FindUser(id, out UserAccount? account), $"look up the user {id}");
            group = account?.GroupId ?? NoGroup;
        }

        // Keeping the host's groups would leave a child of root with much of root's access.
        return new Credentials(user, group, groups ?? []);
    }

    private static Credentials ForAccount(UserAccount account, uint? group, uint[]? groups)
    {
        // setgroups(2) needs privilege even to set the same groups, so an ordinary user keeps the host's.
        if (account.UserId != 0 && account.UserId == CurrentProcess.EffectiveUserId)
        {
            return new Credentials(account.UserId, group, groups) { Account = account };
        }

        uint primary = group ?? account.GroupId;
        return new Credentials(account.UserId, primary, groups ?? UserDatabase.GroupsOf(account.Name, primary))
        {
            Account = account,
        };
    }

    private static UserAccount FindAccount(PtyStartInfo startInfo)
    {
        Platform.ThrowIfUnsupported();
        string name = NativeStrings.Check(startInfo.UserName, "The user's name", nameof(startInfo));
        PtyException.Check(UserDatabase.FindUser(name, out UserAccount? found), $"look up the user '{name}'");
        UserAccount account = found
            ?? throw new PtyException(
                $"Cannot start '{startInfo.FileName}': there is no user named '{name}'.",
                Errno.ENOENT
            );
        return startInfo.UserId is { } id && id != account.UserId
            ? throw new ArgumentException(
                $"UserName '{name}' has the id {account.UserId}, but UserId is {id}. Set only one.",
                nameof(startInfo)
            )
            : account;
    }
}

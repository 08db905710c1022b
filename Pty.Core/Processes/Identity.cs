using Pty.Core.Interop;

namespace Pty.Core.Processes;

/// <summary>Whom a child runs as. Null keeps the host's.</summary>
internal readonly record struct Identity(uint? User, uint? Group, uint[]? Groups)
{
    private const uint NoGroup = 65534;

    public bool IsTheHosts => User is null && Group is null && Groups is null;

    public static Identity For(PtyStartInfo startInfo) =>
        startInfo is { UserId: null, GroupId: null, HasGroups: false } ? default : Changed(startInfo);

    private static Identity Changed(PtyStartInfo startInfo)
    {
        uint? user = startInfo.UserId;
        uint? group = startInfo.GroupId;
        uint[] groups = [.. startInfo.SupplementaryGroupIds];
        if (user == Files.KeepId || group == Files.KeepId || Array.IndexOf(groups, Files.KeepId) >= 0)
        {
            throw new ArgumentException(
                $"{Files.KeepId} is not a user or group id: the kernel takes it to mean no change.",
                nameof(startInfo)
            );
        }

        // Keeping the host's groups would leave a child of root with much of root's access.
        return user is { } newUser && newUser != Self.EffectiveUser
            ? new Identity(user, group ?? Accounts.PrimaryGroupOf(newUser) ?? NoGroup, groups)
            : new Identity(user, group, groups.Length == 0 ? null : groups);
    }
}

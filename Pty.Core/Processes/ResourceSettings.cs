using Pty.Core.Interop;

namespace Pty.Core.Processes;

/// <summary>A validated copy of a child's limits, priority, umask and cgroup. Null keeps the host's.</summary>
internal sealed record ResourceSettings(
    LimitSetting[] Limits,
    int? Nice,
    int? OomScoreAdjustment,
    UnixFileMode? Umask,
    string? Cgroup
)
{
    public static ResourceSettings Inherited { get; } = new([], null, null, null, null);

    public static ResourceSettings For(PtyStartInfo startInfo)
    {
        if (startInfo.Cgroup is "")
        {
            throw new ArgumentException(
                "Cgroup is empty. Give a directory, or null for the host's.",
                nameof(startInfo)
            );
        }

        string? cgroup = startInfo.Cgroup is null
            ? null
            : NativeStrings.Check(startInfo.Cgroup, "The cgroup", nameof(startInfo));
        LimitSetting[] limits = startInfo.HasLimits ? LimitsOf(startInfo) : [];
        return new ResourceSettings(limits, startInfo.Nice, startInfo.OomScoreAdjustment, startInfo.Umask, cgroup);
    }

    private static LimitSetting[] LimitsOf(PtyStartInfo startInfo)
    {
        List<LimitSetting> limits = [];
        foreach ((ResourceKind kind, ResourceLimit limit) in startInfo.Limits)
        {
            if (!Enum.IsDefined(kind))
            {
                throw new ArgumentException($"Limits has the key {kind}, which is no ResourceKind.", nameof(startInfo));
            }

            if (limit.Soft > limit.Hard)
            {
                throw new ArgumentException(
                    $"The soft limit on {kind}, {limit.Soft}, is above the hard limit, {limit.Hard}.",
                    nameof(startInfo)
                );
            }

            limits.Add(
                new LimitSetting
                {
                    soft = limit.Soft,
                    hard = limit.Hard,
                    resource = (int)kind,
                }
            );
        }

        return [.. limits];
    }
}

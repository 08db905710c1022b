namespace Pty.Core.Scripting;

/// <summary>
/// What the shell reports when it exits during a command, unless it is killed, is replaced by exec or has no /proc.
/// </summary>
/// <param name="Options">Its <c>$-</c>.</param>
/// <param name="Directory">Its working directory.</param>
internal sealed record ExitReport(string Options, string Directory)
{
    /// <summary>Bash no longer knows the command that ended it, so the options must tell.</summary>
    public static string? CauseOf(ExitStatus status, ExitReport? report) =>
        (status, report?.Options) switch
        {
            ({ Signal: { } signal }, _) => $"it was killed by {signal}",
            (_, null) => null,
            ({ Code: 0 }, _) => "it ran exit",
            (_, string options) when options.Contains('e') => "a command failed while set -e was on",
            (_, string options) when options.Contains('u') => "it ran exit, or met an unset variable under set -u",
            _ => "it ran exit, or met an error that ends a script",
        };
}

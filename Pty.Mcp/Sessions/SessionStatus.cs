namespace Pty.Mcp;

/// <summary>A session's current state.</summary>
/// <param name="Name">Its name.</param>
/// <param name="State">Null until it has a shell.</param>
/// <param name="Directory">Its working directory. Null until it has a shell.</param>
/// <param name="Unfinished">The start of its unfinished command, if any.</param>
/// <param name="AsksForSecret">Whether that waits for a line that will not be shown.</param>
internal sealed record SessionStatus(
    string Name,
    ShellState? State,
    string? Directory,
    string? Unfinished,
    bool AsksForSecret
)
{
    /// <summary>That of the last command, or of the shell if it has exited.</summary>
    public int? ExitCode { get; init; }

    /// <summary>A remark on its stopped background jobs, if it has any.</summary>
    public string? StoppedJobs { get; init; }
}

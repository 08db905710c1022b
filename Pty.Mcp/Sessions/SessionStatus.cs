namespace Pty.Mcp;

/// <summary>Where a session stands.</summary>
/// <param name="Name">Its name.</param>
/// <param name="State">Null until it has a shell.</param>
/// <param name="Directory">The same.</param>
/// <param name="Unfinished">The start of its unfinished command, if any.</param>
/// <param name="AsksForSecret">Whether that waits for a line that will not be shown.</param>
internal sealed record SessionStatus(
    string Name,
    ShellState? State,
    string? Directory,
    string? Unfinished,
    bool AsksForSecret
);

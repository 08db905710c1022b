namespace Pty.Mcp;

/// <summary>A session's last few commands, each with its screen. The session's lock guards it.</summary>
internal sealed class CommandScreenHistory
{
    public const int MaxKept = 40;

    private const int MaxCommandLength = 4000;

    private readonly List<CommandScreen> ended = [];
    private (string Command, ShellSession Shell)? live;

    public long LatestNumber { get; private set; }

    /// <summary>Call before a command begins, since that clears the screen of the latest.</summary>
    public void Begin(string command, ShellSession shell)
    {
        if (live is var (latest, latestShell))
        {
            ended.Add(CommandScreen.Of(LatestNumber, latest, latestShell.Screen));
            ended.RemoveRange(0, Math.Max(0, ended.Count - MaxKept));
        }

        int rest = command.Length - MaxCommandLength;
        live = (rest > 0 ? $"{Excerpt.Head(command, MaxCommandLength)} [and {rest} more characters]" : command, shell);
        LatestNumber++;
    }

    /// <summary>
    /// Those from a number on, and a task that completes once the latest one's screen or status has changed.
    /// </summary>
    public (CommandScreen[] Scenes, Task? Change) From(long number, CancellationToken cancellationToken)
    {
        if (live is not var (command, shell))
        {
            return ([], null);
        }

        ShellStatus status = shell.Status;
        ScreenSnapshot screen = shell.Screen;
        return (
            [.. ended.Where(scene => scene.Number >= number), CommandScreen.Of(LatestNumber, command, screen)],
            status.State == ShellState.Exited
                ? null
                : Task.WhenAny(
                    shell.WaitForScreenChangeAsync(screen, cancellationToken),
                    shell.WaitForStatusChangeAsync(status, cancellationToken)
                )
        );
    }
}

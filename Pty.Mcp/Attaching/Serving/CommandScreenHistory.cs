namespace Pty.Mcp;

/// <summary>A session's last few commands, each with its screen. Thread-safe.</summary>
internal sealed class CommandScreenHistory
{
    public const int MaxKept = 40;

    private const int MaxCommandLength = 4000;

    private readonly Lock gate = new();
    private readonly List<CommandScreen> ended = [];
    private (string Command, ShellSession Shell)? live;

    public long LatestNumber { get; private set; }

    /// <summary>Keeps the screen of the latest command, which the next is about to clear.</summary>
    public void EndLatest()
    {
        lock (gate)
        {
            if (live is var (command, shell))
            {
                ended.Add(CommandScreen.Of(LatestNumber, command, shell.Screen));
                ended.RemoveRange(0, Math.Max(0, ended.Count - MaxKept));
                live = null;
            }
        }
    }

    public void Begin(string command, ShellSession shell)
    {
        lock (gate)
        {
            int rest = command.Length - MaxCommandLength;
            live = (
                rest > 0
                    ? $"{Excerpt.Head(command, MaxCommandLength).ToString()} [and {rest} more characters]"
                    : command,
                shell
            );
            LatestNumber++;
        }
    }

    /// <summary>
    /// Those from a number on, and a task that completes once the latest one's screen or status has changed.
    /// </summary>
    public (CommandScreen[] Scenes, Task? Change) From(long number, CancellationToken cancellationToken)
    {
        lock (gate)
        {
            List<CommandScreen> scenes = ended.FindAll(scene => scene.Number >= number);
            if (live is not var (command, shell))
            {
                return ([.. scenes], null);
            }

            ShellStatus status = shell.Status;
            ScreenSnapshot screen = shell.Screen;
            return (
                [.. scenes, CommandScreen.Of(LatestNumber, command, screen)],
                status.State == ShellState.Exited
                    ? null
                    : Task.WhenAny(
                        shell.WaitForScreenChangeAsync(screen, cancellationToken),
                        shell.WaitForStatusChangeAsync(status, cancellationToken)
                    )
            );
        }
    }
}

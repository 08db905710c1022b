namespace Pty.Mcp;

/// <summary>A session's last few commands, each with its screen. Safe across threads.</summary>
internal sealed class Scenes
{
    public const int MostKept = 40;

    private const int LongestCommand = 4000;

    private readonly Lock gate = new();
    private readonly List<Scene> ended = [];
    private (string Command, ShellSession Shell)? live;

    public long LatestNumber { get; private set; }

    /// <summary>Keeps the screen of the latest command, which the next is about to clear.</summary>
    public void EndLatest()
    {
        lock (gate)
        {
            if (live is var (command, shell))
            {
                ended.Add(Scene.Of(LatestNumber, command, shell.Screen));
                ended.RemoveRange(0, Math.Max(0, ended.Count - MostKept));
                live = null;
            }
        }
    }

    public void Begin(string command, ShellSession shell)
    {
        lock (gate)
        {
            int rest = command.Length - LongestCommand;
            live = (rest > 0 ? $"{Texts.Start(command, LongestCommand)} [and {rest} more characters]" : command, shell);
            LatestNumber++;
        }
    }

    /// <summary>Those from a number on, and a task that completes once the latest one's screen has changed.</summary>
    public (Scene[] Scenes, Task? Change) From(long number)
    {
        lock (gate)
        {
            List<Scene> scenes = ended.FindAll(scene => scene.Number >= number);
            if (live is not var (command, shell))
            {
                return ([.. scenes], null);
            }

            ScreenSnapshot screen = shell.Screen;
            return ([.. scenes, Scene.Of(LatestNumber, command, screen)], shell.WaitForScreenChangeAsync(screen));
        }
    }
}

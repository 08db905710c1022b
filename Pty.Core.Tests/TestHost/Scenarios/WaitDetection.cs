namespace Pty.Core.TestHost;

/// <summary>Prompts, in hosts to which /proc shows less than usual; and a host that is killed.</summary>
public static class WaitDetection
{
    public static async Task AShellWaits(string[] command)
    {
        await using ShellSession shell = await ShellSession.StartAsync();

        Assert.That((await shell.RunAsync(command[0])).AsksForSecret, Is.True);
    }

    public static async Task AnUndumpableHostSeesCatWait()
    {
        Assert.That(() => File.ReadAllText("/proc/thread-self/syscall"), Throws.TypeOf<UnauthorizedAccessException>());
        await using ShellSession shell = await ShellSession.StartAsync();

        Assert.That((await shell.RunAsync("cat")).State, Is.EqualTo(ShellState.WaitingForInput));
    }

    /// <summary>The arguments are a bash, and its commands. The last is left running if it does not finish.</summary>
    public static async Task RunsUntilKilled(string[] arguments)
    {
        ShellSession shell = await ShellSession.StartAsync(new PtyStartInfo(arguments[0]));
        foreach (string command in arguments[1..])
        {
            await shell.RunAsync(command, new ShellWait { Until = new("busy") });
        }

        Console.WriteLine("ready");
        await Task.Delay(TimeSpan.FromMinutes(2));
        GC.KeepAlive(shell);
    }
}

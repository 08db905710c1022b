namespace Pty.Core.Tests.Scripting;

/// <summary>Gives each test a session.</summary>
public abstract class ShellFixture
{
    private TempFolder folder = null!;

    protected ShellSession Session { get; private set; } = null!;

    protected string Folder => folder.Path;

    [SetUp]
    public async Task StartAsync()
    {
        PtyStartInfo bash = Installed("bash");
        bash.WorkingDirectory = (folder = new TempFolder()).Path;
        Session = await ShellSession.StartAsync(bash);
    }

    [TearDown]
    public async Task StopAsync()
    {
        await Session.DisposeAsync();
        folder.Dispose();
    }

    protected static string Brief(ShellResult result) => $"{result.State} {result.ExitCode}: {result.Output}";

    protected async Task<string> RunAsync(string command) => Brief(await Session.RunAsync(command, Deadline));
}

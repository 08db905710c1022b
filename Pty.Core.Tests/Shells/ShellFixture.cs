namespace Pty.Core.Tests.Shells;

/// <summary>Which bash a session runs, and behind what.</summary>
public enum ShellVariant
{
    Plain,
    BehindBubblewrap,
    BehindUnshare,
    Bash44,
    Bash51,
    Bash53,
}

/// <summary>Gives each test a session, in each of the ways.</summary>
[TestFixture(ShellVariant.Plain)]
[TestFixture(ShellVariant.BehindBubblewrap, Category = Program.Slow)]
[TestFixture(ShellVariant.BehindUnshare, Category = Program.Slow)]
[TestFixture(ShellVariant.Bash44, Category = Program.Slow)]
[TestFixture(ShellVariant.Bash51, Category = Program.Slow)]
[TestFixture(ShellVariant.Bash53, Category = Program.Slow)]
public abstract class ShellFixture(ShellVariant variant)
{
    private TempFolder? folder;
    private ShellSession? session;

    protected ShellSession Session => session!;

    private protected TempFolder Files => folder!;

    protected bool IsBash44 => variant == ShellVariant.Bash44;

    protected string Folder => Files.Path;

    /// <summary>The bash itself. Other versions are where .ci/run installs them.</summary>
    protected string BashProgram =>
        variant switch
        {
            ShellVariant.Bash44 => OtherBash("4.4"),
            ShellVariant.Bash51 => OtherBash("5.1"),
            ShellVariant.Bash53 => OtherBash("5.3"),
            _ => "bash",
        };

    [SetUp]
    public async Task StartAsync()
    {
        folder = new TempFolder();
        session = await ShellSession.StartAsync(StartInfo());

        // The default of 30 s is too short under an emulator, beside the other fixtures.
        session.Timeout = TimeSpan.FromSeconds(110);
    }

    [TearDown]
    public async Task StopAsync()
    {
        await (session?.DisposeAsync() ?? ValueTask.CompletedTask);
        folder?.Dispose();
    }

    protected static string Brief(ShellResult result) =>
        $"{result.State} {result.ExitCode}: {result.ExactText.TrimEnd()}";

    protected PtyStartInfo StartInfo()
    {
        PtyStartInfo bash = variant switch
        {
            ShellVariant.BehindBubblewrap => Wrappers.Bubblewrap(
                "--bind",
                Folder,
                Folder,
                "--setenv",
                "TMPDIR",
                Folder
            ),
            ShellVariant.BehindUnshare => Wrappers.Unshare(),
            _ => Installed(BashProgram),
        };
        bash.WorkingDirectory = Folder;
        return bash.With("HOME", Folder);
    }

    protected async Task<string> RunAsync(string command) => Brief(await Session.RunAsync(command, Deadline));

    protected async Task<string> ExactAsync(string command) => (await Session.RunAsync(command, Deadline)).ExactText;

    /// <summary>What the same bash makes of a script, with its errors among its output.</summary>
    protected async Task<(int Code, string Output)> AsScriptAsync(string script)
    {
        // The signals are as in a session, even if the tests were started in the background.
        string[] plain = ["env", "--default-signal", $"HOME={Folder}", "LC_ALL=C.UTF-8", BashProgram];
        (int code, string output, _) = await HostProcess.CaptureAsync([
            .. plain,
            Files.Write("script", $"exec 2>&1; {script}"),
        ]);
        return (code, output);
    }

    /// <summary>Lets a command go on that reads from the named pipe "go".</summary>
    protected Task GoAsync() => OutputOf(Shell($"until [ -p {Folder}/go ]; do sleep 0.01; done; echo >{Folder}/go"));

    private static string OtherBash(string version)
    {
        string path = Path.Join(Checkout.Root, $"artifacts/programs/bash-{version}/bin/bash");
        Require.Tool(File.Exists(path), $"bash {version}");
        return path;
    }
}

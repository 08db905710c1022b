namespace Pty.Core.Tests.Accounts.Examples;

/// <summary>The example server with the real OpenSSH client.</summary>
[Explicit, CancelAfter(120_000)]
public class SshdExampleTests
{
    private TempFolder folder;
    private PtyProcess server;
    private string port;

    [OneTimeSetUp]
    public async Task StartAsync()
    {
        folder = new TempFolder();
        foreach (string key in (string[])["known", "unknown"])
        {
            SystemProbe.Run("ssh-keygen", "-q", "-t", "ecdsa", "-N", "", "-f", folder[key]);
        }

        server = PtyProcess.Start(Example.StartInfo("sshd", folder["known.pub"]));
        port = await PortOfAsync(server);
    }

    [OneTimeTearDown]
    public async Task StopAsync()
    {
        await server.DisposeAsync();
        folder.Dispose();
    }

    [Test]
    public async Task The_clients_modes_and_size_reach_the_child()
    {
        PtyStartInfo startInfo = Ssh("trap 'stty size' WINCH; stty -a; echo ready; while :; do sleep .05; done");
        startInfo.Terminal = new PtyOptions
        {
            Attributes = Termios.Default with
            {
                EraseCharacter = 8,
                InputModes = InputModes.ICRNL,
                OutputSpeed = 9600,
                InputSpeed = 9600,
            },
        };
        await using var ssh = PtyProcess.Start(startInfo);

        Assert.That(
            await ssh.ReadUntilAsync("ready"),
            Does.Match(@"(?s)speed 9600 baud; rows 24; columns 80.*erase = \^H.*-ixon.*-iutf8")
        );
        ssh.Terminal.Size = new WindowSize(111, 33);
        await ssh.ReadUntilAsync("33 111");
    }

    [Test]
    public async Task The_last_byte_and_the_exit_code_arrive_though_a_job_keeps_the_pty()
    {
        PtyResult result = await PtyProcess.RunAsync(
            Ssh("trap '' HUP; sleep 200 & seq 50000; printf end; exit 7", "-q"),
            Deadline
        );

        Assert.That((result.Status, result.Text.Replace("\r", "")), Is.EqualTo((Exited(7), $"{Lines(50_000)}\nend")));
    }

    [Test]
    public async Task A_fatal_signal_is_reported_as_one() =>
        Assert.That(
            (await PtyProcess.RunAsync(Ssh("kill -TERM $$", "-v"), Deadline)).Text,
            Does.Contain("rtype exit-signal")
        );

    [Test]
    public async Task A_disconnect_hangs_up()
    {
        await using var ssh = PtyProcess.Start(
            Ssh($"trap 'touch {folder["hung-up"]}; exit' HUP; echo ready; while :; do sleep .05; done")
        );
        await ssh.ReadUntilAsync("ready");

        ssh.Kill();

        await Until(() => File.Exists(folder["hung-up"]));
    }

    [Test]
    public async Task A_key_that_is_not_in_the_file_is_refused()
    {
        PtyStartInfo startInfo = Ssh("echo in");
        startInfo.Arguments[startInfo.Arguments.IndexOf(folder["known"])] = folder["unknown"];

        Assert.That((await PtyProcess.RunAsync(startInfo, Deadline)).Text, Does.Contain("Permission denied"));
    }

    [Test]
    public async Task Ctrl_C_on_a_slow_link_does_not_wait_for_the_queued_output()
    {
        await using var slow = PtyProcess.Start(Example.StartInfo("sshd", folder["known.pub"], "0", "40000"));
        PtyStartInfo startInfo = Ssh("trap 'echo interrupted' INT; yes");
        startInfo.Arguments[startInfo.Arguments.IndexOf(port)] = await PortOfAsync(slow);
        await using var ssh = PtyProcess.Start(startInfo);
        await ssh.Stream.ReadExactlyAsync(new byte[40_000], Deadline);

        await ssh.TypeAsync("\x03");

        Assert.That((await ssh.ReadUntilAsync("interrupted")).Length, Is.LessThan(64_000), "The queue holds 256 KB.");
    }

    private static async Task<string> PortOfAsync(PtyProcess sshd)
    {
        await sshd.ReadUntilAsync("127.0.0.1:");
        return await sshd.ReadUntilAsync(".");
    }

    private PtyStartInfo Ssh(string command, params string[] options)
    {
        string[] settings =
        [
            "StrictHostKeyChecking=no",
            "UserKnownHostsFile=/dev/null",
            "LogLevel=error",
            "BatchMode=yes",
            "IdentitiesOnly=yes",
        ];
        return Installed(
            "ssh",
            [
                "-tt",
                "-F",
                "none",
                "-p",
                port,
                "-i",
                folder["known"],
                .. settings.Select(setting => $"-o{setting}"),
                .. options,
                "127.0.0.1",
                command,
            ]
        );
    }
}

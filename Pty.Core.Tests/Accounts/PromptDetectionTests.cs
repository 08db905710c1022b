namespace Pty.Core.Tests.Accounts;

/// <summary>Prompts and busy commands behind sudo and ssh, which an ordinary user may not inspect.</summary>
[CancelAfter(60_000)]
[Parallelizable(ParallelScope.All)]
public class PromptDetectionTests
{
    [Test]
    public async Task Sudo_asks_for_a_secret_and_asks_again_after_a_wrong_one()
    {
        await using ShellSession shell = await StartAsync();

        ShellResult asked = await shell.RunAsync("sudo id -u", Deadline);
        ShellResult again = await shell.ContinueAsync("wrong\n", Deadline);
        ShellResult done = await shell.ContinueAsync($"{Account.Password}\n", Deadline);

        Assert.That((asked.State, asked.AsksForSecret), Is.EqualTo((ShellState.WaitingForInput, true)));
        Assert.That((again.AsksForSecret, again.ExactText.TrimEnd().Contains("try again")), Is.EqualTo((true, true)));
        Assert.That((done.ExitCode, done.ExactText, done.AsksForSecret), Is.EqualTo((0, "\n0\n", false)));
    }

    [TestCase("sudo bash -c 'read -p \"Continue? [Y/n] \"; sleep 1; echo done'", "Continue? [Y/n]", "\n")]
    [TestCase("sudo bash -c 'read -sp \"Code: \"; sleep 1; echo done'", "Code:", "1234\n")]
    [TestCase("sudo -i; echo done", "#", "exit\n")]
    [TestCase("echo | sudo sh -c 'printf \"Sure? \"; read a </dev/tty; echo done'", "Sure?", "y\n")]
    [TestCase("ssh -t localhost 'read -p \"Name: \"; sleep 1; echo done'", "Name:", "me\n")]
    [TestCase("ssh localhost 'printf \"Name: \"; read; sleep 1; echo done'", "Name:", "me\n")]
    [TestCase("ssh -o PubkeyAuthentication=no localhost echo done", "password:", Account.Password + "\n")]
    public async Task A_prompt_is_reported_once_and_the_answer_finishes_it(string command, string prompt, string answer)
    {
        await using ShellSession shell = await StartTrustedAsync();

        ShellResult asked = await shell.RunAsync(command, Deadline);
        ShellResult done = await shell.ContinueAsync(answer, Deadline);

        Assert.That(asked.State, Is.EqualTo(ShellState.WaitingForInput), asked.ExactText.TrimEnd());
        Assert.That(asked.ExactText.TrimEnd(), Does.EndWith(prompt));
        Assert.That(
            (done.State, done.ExactText.TrimEnd().Contains("done")),
            Is.EqualTo((ShellState.Finished, true)),
            done.ExactText.TrimEnd()
        );
    }

    [TestCase("sudo sh -c 'printf \"Working... \"; sleep 1'")]
    [TestCase("sudo sh -c 'printf \"Progress: 40%%\"; sleep 1'")]
    [TestCase("sudo sleep 1")]
    [TestCase("ssh localhost 'sleep 1'")]
    [TestCase("ssh -t localhost 'for i in 1 2 3; do echo \"Compiling $i\"; sleep 0.4; done'")]
    public async Task Work_that_looks_idle_finishes_in_one_call(string command)
    {
        await using ShellSession shell = await StartTrustedAsync();

        ShellResult result = await shell.RunAsync(command, Deadline);

        Assert.That((result.State, result.ExitCode), Is.EqualTo((ShellState.Finished, 0)), result.ExactText.TrimEnd());
    }

    [Test]
    public async Task A_headless_terminal_sees_sudo_wait()
    {
        await using var sudo = HeadlessTerminal.Start("sudo", "id", "-u");

        Assert.That((await sudo.WaitForInputAsync(Deadline)).Text, Does.EndWith("password for tester:"));
    }

    [Test]
    public async Task A_password_after_lines_for_a_program_that_exits_is_neither_shown_nor_lost()
    {
        Require.Program("python3");
        PtyStartInfo asker = Shell("head -n 2 >/dev/null; python3 -Sc 'import getpass; print(len(getpass.getpass()))'");
        asker.Input = "a\nb\nsecret1\n";
        for (int round = 0; round < Seeded.Scaled(30); round++)
        {
            Assert.That((await PtyProcess.RunAsync(asker, Deadline)).ExactText, Is.EqualTo("a\nb\nPassword: \n7\n"));
        }
    }

    [TestCase("sudo sh -c \"$1\"", Account.Password + "\n")]
    [TestCase("ssh -t localhost \"$1\"", "")]
    public async Task Input_reaches_a_late_password_prompt_behind_a_relay(string relay, string before)
    {
        Require.Program("python3");
        PtyStartInfo asker = Shell(relay, "sleep 0.5; python3 -Sc 'import getpass; print(len(getpass.getpass()))'");
        asker.Input = $"{before}secret1\n";

        Assert.That(
            (await PtyProcess.RunAsync(asker, Deadline)).ExactText.TrimEnd(),
            Does.Contain("\n7").And.Not.Contain("secret1").And.Not.Contain(Account.Password)
        );
    }

    [TestCase("sudo id -u")]
    [TestCase("sh -c 'sudo id -u; exit'")]
    [TestCase("sleep 60 | sudo id -u")]
    public async Task Sudo_is_seen_to_ask_where_proc_hides_it(string command)
    {
        string[] host = HostProcess.Command(WaitDetection.AShellWaits, command);
        const string Hiding =
            "mount -t proc -o hidepid=2 proc /proc; setpriv --reuid=tester --regid=tester --clear-groups \"$@\"";

        await AssertPassesAsync(Account.AsRoot($"unshare --mount sh -ec {Quoted(Hiding)} sh \"$@\"", host));
    }

    [Test]
    public async Task A_host_with_a_capability_still_sees_its_children_wait()
    {
        Require.Program("setcap");
        using var folder = new TempFolder();
        string dotnet = folder["dotnet"];
        string script =
            "cp \"$1/dotnet\" \"$2\"; ln -s \"$1/host\" \"$1/shared\" \"$2\"; setcap cap_net_bind_service=ep \"$2/dotnet\"";
        await HostProcess.CaptureAsync(Account.AsRoot(script, Checkout.DotnetRoot, folder.Path));

        await AssertPassesAsync([
            dotnet,
            typeof(WaitDetection).Assembly.Location,
            $"WaitDetection.{nameof(WaitDetection.AnUndumpableHostSeesCatWait)}",
        ]);
    }

    internal static async Task<ShellSession> StartTrustedAsync()
    {
        ShellSession shell = await StartAsync();
        Assert.That((await shell.RunAsync($"echo {Account.Password} | sudo -Sv", Deadline)).ExitCode, Is.Zero);
        return shell;
    }

    private static async Task<ShellSession> StartAsync()
    {
        ShellSession shell = await ShellSession.StartAsync(cancellationToken: Deadline);
        shell.Timeout = Timeout.InfiniteTimeSpan;
        return shell;
    }

    private static async Task AssertPassesAsync(string[] command)
    {
        (int code, string output, string error) = await HostProcess.CaptureAsync(command);
        Assert.That(code, Is.EqualTo(TestHost.Program.Passed), output + error);
    }
}

namespace Pty.Core.Tests.Processes;

/// <summary>Input for prompts that discard what was typed ahead.</summary>
[CancelAfter(120_000)]
public class PromptTests
{
    private const string AskTwice = "import getpass; print('got', getpass.getpass(), getpass.getpass())";

    [Test]
    public async Task A_new_key_gets_its_passphrase()
    {
        using var folder = new TempFolder();
        PtyStartInfo keygen = Installed("ssh-keygen", "-q", "-t", "ed25519", "-f", folder["key"]);

        Assert.That((await RunAsync(keygen, "open sesame\nopen sesame\n")).Status, Is.EqualTo(Exited(0)));
        Assert.That(await OpensAsync("open sesame"), Is.True);
        Assert.That(await OpensAsync(""), Is.False);

        async Task<bool> OpensAsync(string passphrase) =>
            (await HostProcess.CaptureAsync(["ssh-keygen", "-y", "-P", passphrase, "-f", folder["key"]])).Code == 0;
    }

    [Test]
    public async Task Git_gets_a_name_and_a_password()
    {
        Require.Program("git");
        PtyStartInfo git = Shell(
                "echo url=https://example.org | git -c credential.helper= -c core.askPass= credential fill"
            )
            .With("GIT_TERMINAL_PROMPT", "1");
        git.Environment.Remove("GIT_ASKPASS");

        Assert.That(
            (await RunAsync(git, "name\nsecret\n")).ExactText,
            Does.EndWith("username=name\npassword=secret\n")
        );
    }

    [TestCase(0, 0)]
    [TestCase(40, 40)]
    [TestCase(1500, 300)]
    [TestCase(3000, 300)]
    [TestCase(5000, 0)]
    [TestCase(0, 5000)]
    public async Task Passwords_arrive_beside_data(int before, int after)
    {
        Require.Program("python3");
        PtyStartInfo asker = Shell($"head -n {before} >/dev/null; python3 -c \"$1\"; wc -l", AskTwice);
        string input = $"{Data(before)}one\ntwo\n{Data(after)}";

        Assert.That(
            (await RunAsync(asker, input)).ExactText,
            Does.Contain("got one two\n").And.EndWith($"\n{after}\n")
        );
    }

    [Test]
    public async Task Passwords_arrive_after_an_end_of_file([Values(1, 5000)] int lines)
    {
        Require.Program("python3");
        PtyStartInfo asker = Shell("cat >/dev/null; python3 -c \"$1\"; wc -l", AskTwice);
        string input = $"{Data(lines)}\u0004one\ntwo\n{Data(lines)}";

        Assert.That(
            (await RunAsync(asker, input)).ExactText,
            Does.Contain("got one two\n").And.EndWith($"\n{lines}\n")
        );
    }

    [TestCase("sleep 4; python3 -c \"$1\"")]
    [TestCase("bash -c 'while ((SECONDS < 5)); do /bin/true; done'; python3 -c \"$1\"")]
    [TestCase("script -qec \"python3 -c \\\"$1\\\"\" /dev/null")]
    public async Task A_prompt_that_is_late_or_behind_a_relay_gets_its_line(string script)
    {
        Require.Program("python3");
        Require.Program("script");

        Assert.That((await RunAsync(Shell(script, AskTwice), "one\ntwo\n")).ExactText, Does.Contain("got one two"));
    }

    [Test]
    public async Task A_runtime_that_is_slow_to_start_is_not_taken_for_one_that_polls()
    {
        Require.Program("python3");
        const string Starting = """
            import threading, time
            end = time.monotonic() + 5
            work = threading.Thread(target=lambda: any(time.monotonic() > end for _ in iter(int, 1)))
            work.start()
            while work.is_alive():
                time.sleep(0.1)
            """;
        PtyStartInfo asker = Installed("python3", "-c", $"{Starting}\n{AskTwice}");

        Assert.That((await RunAsync(asker, "one\ntwo\n")).ExactText, Does.Contain("got one two"));
    }

    [Test]
    public async Task A_script_that_polls_for_its_line_gets_it()
    {
        const string Poller = "for _ in {1..200}; do read -t 0 && read x && echo got $x && break; sleep 0.1; done";

        Assert.That((await RunAsync(Installed("bash", "-c", Poller), "one\n")).ExactText, Does.EndWith("got one\n"));
    }

    [Test]
    public Task A_program_that_may_not_be_inspected_gets_its_passwords()
    {
        Require.Root();
        Require.Program("/usr/bin/python3");
        return new HostProcess { Isolated = false, Wrapper = HostProcess.Nobody }.AssertAsync(
            Automation.AHiddenChildGetsItsPasswords
        );
    }

    private static string Data(int lines) => string.Concat(Enumerable.Repeat("data\n", lines));

    private static Task<PtyResult> RunAsync(PtyStartInfo program, string input)
    {
        program.Input = input;
        return PtyProcess.RunAsync(program, Deadline);
    }
}

namespace Pty.Core.Tests.Scripting;

[CancelAfter(60_000)]
public class RealProgramTests
{
    [Test]
    public async Task Bash_with_a_coloured_prompt_and_a_title()
    {
        Require.Program("bash");
        await using PtyProcess bash = PtyProcess.Start(
            new PtyStartInfo("bash", "--norc", "--noprofile")
            {
                Environment = { ["PS1"] = @"\[\e]0;title\a\e[32m\]ready\[\e[0m\]> ", ["HISTFILE"] = "/dev/null" },
            }
        );
        var talk = new Conversation(bash.Terminal.Stream);

        Assert.That((await talk.ExpectAsync("ready> ")).Before, Is.Empty);
        await talk.SendLineAsync("sh -c 'echo sum=$((6 * 7)); exec cat'");
        Assert.That((await talk.ExpectAsync(ConversationTests.Pattern(@"sum=(\d+)\n"))).Groups[1], Is.EqualTo("42"));
        await talk.SendControlAsync('c');
        await talk.ExpectAsync("ready> ");
        await talk.SendLineAsync("exit");

        Assert.That(await bash.WaitForExitAsync(Deadline), Is.EqualTo(Exited(128 + 2)));
    }

    [Test]
    public async Task The_Python_REPL()
    {
        Require.Program("python3");
        await using PtyProcess python = PtyProcess.Start(
            new PtyStartInfo("python3", "-q") { Environment = { ["PYTHON_BASIC_REPL"] = "1" } }
        );
        var talk = new Conversation(python.Terminal.Stream);

        await talk.ExpectAsync(">>> ");
        await talk.SendLineAsync("2 ** 100");
        Assert.That((await talk.ExpectAsync(">>> ")).Before, Does.EndWith("1267650600228229401496703205376\n"));
        await talk.SendLineAsync("exit(3)");

        Assert.That(await python.WaitForExitAsync(Deadline), Is.EqualTo(Exited(3)));
    }

    [Test]
    public async Task Vim_edits_and_saves_a_file()
    {
        Require.Program("vim");
        using var folder = new TempFolder();
        string file = folder.Write("notes.txt", "first\n");
        await using PtyProcess vim = PtyProcess.Start("vim", "--clean", "-n", file);
        var talk = new Conversation(vim.Terminal.Stream);

        await talk.ExpectAsync("first");
        await talk.SendAsync("o");
        await talk.ExpectAsync("-- INSERT --");
        await talk.SendLineAsync("second\e:wq");
        await talk.ReadToEndAsync();

        Assert.That(
            (await vim.WaitForExitAsync(Deadline), File.ReadAllText(file)),
            Is.EqualTo((Exited(0), "first\nsecond\n"))
        );
    }

    [Test]
    public async Task A_password_read_from_dev_tty_is_not_echoed_and_appears_in_no_error()
    {
        Require.Program("python3");
        await using PtyProcess asker = PtyProcess.Start(
            Shell("python3 -c 'import getpass; print(len(getpass.getpass()), \"letters\")' </dev/null")
        );
        var talk = new Conversation(asker.Terminal.Stream);

        await talk.ExpectAsync("Password: ");
        await talk.SendLineAsync("hunter2");

        Assert.That(
            (await FailureOf<ExpectException>(talk.ExpectAsync("Welcome"))).ToString(),
            Does.Contain("7 letters").And.Not.Contain("hunter2")
        );
    }
}

namespace Pty.Core.Tests.Scripting;

[CancelAfter(60_000)]
public class PasswordTests
{
    private const string SlowToHide = """
        import sys, termios, time
        print("Password: ", end="", flush=True)
        time.sleep(0.2)
        mode = termios.tcgetattr(0)
        mode[3] &= ~termios.ECHO
        termios.tcsetattr(0, termios.TCSAFLUSH, mode)
        print(len(input()), "letters")
        """;

    [Test]
    public async Task A_password_waits_until_echo_is_off_and_is_in_neither_the_log_nor_an_error()
    {
        using var log = new StringWriter();
        await using PtyProcess child = PtyProcess.Start(Installed("python3", "-c", SlowToHide));
        var talk = new Conversation(child.Terminal.Stream) { Log = log };

        await talk.ExpectAsync("Password: ");
        await talk.SendPasswordAsync("hunter2");

        Assert.That(
            (await FailureOf<ExpectException>(talk.ExpectAsync("Welcome"))).ToString(),
            Does.Not.Contain("hunter2")
        );
        Assert.That(log.ToString(), Is.EqualTo("Password: 7 letters\n"));
    }

    [Test]
    public async Task A_shells_prompt_is_not_taken_for_the_password_prompt_of_its_command()
    {
        using var log = new StringWriter();
        await using PtyProcess bash = PtyProcess.Start(Installed("bash", "--norc").With("PS1", "ready> "));
        var talk = new Conversation(bash.Terminal.Stream) { Log = log };

        await talk.ExpectAsync("ready> ");
        await talk.SendLineAsync("sleep 0.1; read -s word; echo ${#word} letters");
        await talk.SendPasswordAsync("hunter2");
        await talk.ExpectAsync("7 letters");

        Assert.That(log.ToString(), Does.Not.Contain("hunter2"));
    }

    [Test]
    public async Task If_echo_stays_on_nothing_is_sent()
    {
        await using PtyProcess cat = PtyProcess.Start("head", "-n", "1");
        var talk = new Conversation(cat.Terminal.Stream) { Timeout = TimeSpan.FromMilliseconds(200) };

        ExpectException error = await FailureOf<ExpectException>(talk.SendPasswordAsync("hunter2").AsTask());
        talk.Timeout = Timeout.InfiniteTimeSpan;
        await talk.SendLineAsync("next");

        Assert.That((error.TimedOut, await talk.ReadToEndAsync(Deadline)), Is.EqualTo((true, "next\nnext\n")));
        Assert.That(error.Message, Does.Contain("echo off").And.Not.Contain("hunter2"));
    }

    [Test]
    public async Task If_the_program_ends_first_the_error_shows_its_output()
    {
        await using PtyProcess child = PtyProcess.Start("echo", "no such host");

        ExpectException error = await FailureOf<ExpectException>(
            new Conversation(child.Terminal.Stream).SendPasswordAsync("hunter2").AsTask()
        );

        Assert.That((error.TimedOut, error.Message.Contains("no such host")), Is.EqualTo((false, true)), error.Message);
    }
}

namespace Pty.Core.Tests.Shells;

/// <summary>Commands that do not finish by themselves.</summary>
[CancelAfter(60_000)]
public class ShellInputTests(ShellVariant way) : ShellFixture(way)
{
    [TestCase("read -p 'Sure? ' a; echo \"<$a>\"", "Sure?", "y\n<y>")]
    [TestCase("touch f; rm -i f; ls", "rm: remove regular empty file 'f'?", "y")]
    [TestCase("echo start; read -s a; echo ${#a}", "start", "1")]
    public async Task A_prompt_is_reported_and_the_answer_finishes_it(string command, string question, string rest)
    {
        Session.Timeout = Timeout.InfiniteTimeSpan;

        Assert.That(await RunAsync(command), Is.EqualTo($"WaitingForInput : {question}"));
        Assert.That(Brief(await Session.ContinueAsync("y\n", Deadline)), Is.EqualTo($"Finished 0: {rest}"));
    }

    [Test]
    public async Task Python_is_driven_line_by_line()
    {
        Require.Program("python3");

        Assert.That(await RunAsync("python3 -q"), Is.EqualTo("WaitingForInput : >>>"));
        Assert.That(Brief(await Session.ContinueAsync("6 * 7\n")), Is.EqualTo("WaitingForInput : 6 * 7\n42\n>>>"));
        Assert.That(Brief(await Session.ContinueAsync("exit(5)\n")), Is.EqualTo("Finished 5: exit(5)"));
    }

    [Test]
    public async Task A_full_screen_program_has_its_screen_and_leaves_no_trace()
    {
        Require.Program("less");

        Assert.That(
            await RunAsync("echo before; seq 99 | LESS= less; echo after"),
            Does.StartWith("WaitingForInput : before\n").And.EndWith("23\n:")
        );
        Assert.That((Session.Screen.IsAlternateScreen, Session.Screen.Rows[22]), Is.EqualTo((true, "23")));
        Assert.That(Brief(await Session.ContinueAsync("q")), Is.EqualTo("Finished 0: after"));
    }

    [Test]
    public async Task A_command_that_queries_the_terminal_is_answered() =>
        Assert.That(
            await RunAsync(@"/usr/bin/printf 'abc\e[6n'; read -rsd R r; echo "" ${r#*[}"""),
            Is.EqualTo("Finished 0: abc 1;4")
        );

    [Test]
    public async Task With_no_input_continuing_waits_for_a_change()
    {
        Assert.That(await RunAsync("mkfifo go; (read <go; echo more) & read line"), Is.EqualTo("WaitingForInput : "));
        Session.Timeout = TimeSpan.FromMilliseconds(600);
        Assert.That(Brief(await Session.ContinueAsync()), Is.EqualTo("WaitingForInput : "));

        Session.Timeout = Timeout.InfiniteTimeSpan;
        Task<ShellResult> waiting = Session.ContinueAsync("", Deadline);
        await GoAsync();
        Assert.That(Brief(await waiting), Is.EqualTo("WaitingForInput : more"));
    }

    [Test]
    public async Task A_time_out_or_a_cancelled_wait_kills_nothing_and_loses_nothing()
    {
        using var cancel = new CancellationTokenSource();
        Task run = Session.RunAsync("mkfifo go; cd /usr; echo one; read <~-/go; echo two", cancel.Token);
        await Until(() => Session.Screen.Text == "one");
        await cancel.CancelAsync();
        await FailureOf<OperationCanceledException>(run);
        Session.Timeout = TimeSpan.Zero;
        ShellResult running = await Session.ContinueAsync();
        await GoAsync();
        Session.Timeout = Timeout.InfiniteTimeSpan;

        Assert.That(
            (Brief(running), running.WorkingDirectory, Brief(await Session.ContinueAsync("", Deadline))),
            Is.EqualTo(("Running : one", "/usr", "Finished 0: two"))
        );
    }

    [TestCase("sleep 60", 130)]
    [TestCase("yes", 130)]
    [TestCase("read line", 130)]
    [TestCase("sleep 60 & wait", 130)]
    [TestCase("v=$(sleep 60) true", 130)]
    [TestCase("while :; do :; done", 130)]
    [TestCase("while (sleep 60); true; do (true); done", 130)]
    [TestCase("f() { for ((;;)); do sleep 60; done; echo on; }; until false; do f; done", 130)]
    [TestCase("set -e; sleep 60", 130)]
    [TestCase("trap '' INT; while :; do :; done", 130)]
    [TestCase("trap '' INT; sh -c 'echo deaf; exec sleep 60'", 137)]
    [TestCase("stty raw; sh -c 'trap \"\" INT; echo deaf; sleep 60' | cat", 137)]
    [TestCase("mkfifo f; exec 7<>f; read -u 7", 130)]
    public async Task An_interrupt_ends_the_whole_command_and_the_shell_keeps_its_state(string command, int code)
    {
        Require.That(!IsBash44 || !command.Contains("set -e"), "bash 4.4 exits before it runs a trap");
        Require.That(!IsBash44 || !command.Contains("$("), "bash 4.4 may lose a child that ends during a trap");
        const string State = "echo $v $BASHOPTS; g() { false; return; }; g || echo $?; kill -0 $job";
        await RunAsync("v=kept; trap - INT; sleep 60 & job=$!");
        string before = await RunAsync(State);

        // Only the code of a program that ignores Ctrl-C depends on how far the command has come.
        ShellWait begun =
            code == 137 ? new() { Until = new("deaf") } : new() { Timeout = TimeSpan.FromMilliseconds(200) };
        ShellResult unfinished = await Session.RunAsync($"{command}; echo on\necho further", begun, Deadline);
        Assert.That(unfinished.State, Is.Not.EqualTo(ShellState.Finished));

        ShellResult result = await Session.InterruptAsync(Deadline);

        Assert.That(
            (result.State, result.ExitCode),
            Is.EqualTo((ShellState.Finished, code)),
            result.ExactText.TrimEnd()
        );
        Assert.That(result.ExactText.TrimEnd(), Does.Not.Match("(?m)on$|further|__pty"));
        Assert.That(await RunAsync(State), Is.EqualTo(before).And.StartWith("Finished 0: kept"));
    }

    [Test]
    public async Task An_interrupt_can_come_at_any_moment_beside_a_pending_call()
    {
        for (int round = 0; round < Rounds(40); round++)
        {
            Task<ShellResult> run = Session.RunAsync("sleep 60; sleep 60", Deadline);
            Thread.SpinWait(round * 1000);

            Assert.That(
                await Session.InterruptAsync(Deadline),
                Is.EqualTo(await run).And.Property(nameof(ShellResult.State)).EqualTo(ShellState.Finished)
            );
            Assert.That(await RunAsync("echo next"), Is.EqualTo("Finished 0: next"));
        }
    }
}

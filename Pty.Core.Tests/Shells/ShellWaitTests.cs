using System.Text.RegularExpressions;

namespace Pty.Core.Tests.Shells;

/// <summary>When a call returns, and with which state.</summary>
[CancelAfter(60_000)]
public class ShellWaitTests(ShellVariant way) : ShellFixture(way)
{
    [Test]
    public async Task A_pattern_is_found_only_in_new_text()
    {
        var ready = new ShellWait { Until = new Regex(@"port\t\d+ $") };
        ShellResult first = await Session.RunAsync(
            @"mkfifo go; printf 'port\t\e[1m80\e[m '; read <go; echo end",
            ready,
            Deadline
        );
        Task<ShellResult> second = Session.ContinueAsync("", ready, Deadline);
        await GoAsync();

        Assert.That((first.State, first.ExactText), Is.EqualTo((ShellState.Running, "port\t80 ")));
        Assert.That(Brief(await second), Is.EqualTo("Finished 0: end"));
    }

    [Test]
    public async Task A_pattern_is_found_in_text_that_the_limit_leaves_out()
    {
        Session.OutputLimit = 100;
        ShellResult result = await Session.RunAsync(
            "seq 50000; sleep 60",
            new ShellWait { Until = new Regex("\n25000\n25001\n") },
            Deadline
        );

        Assert.That(result.State, Is.EqualTo(ShellState.Running));
    }

    [Test]
    public async Task Silence_or_the_calls_own_time_out_ends_a_wait()
    {
        Session.Timeout = Timeout.InfiniteTimeSpan;
        await Session.RunAsync("echo one; sleep 60", new ShellWait { Until = new Regex("one\n") }, Deadline);

        Assert.That(
            Brief(await Session.ContinueAsync("", new ShellWait { Quiet = TimeSpan.FromMilliseconds(50) })),
            Is.EqualTo("Running : ")
        );
        Assert.That(
            Brief(await Session.ContinueAsync("", new ShellWait { Timeout = TimeSpan.Zero })),
            Is.EqualTo("Running : ")
        );
    }

    [Test]
    public void A_wait_that_makes_no_sense_is_refused()
    {
        Assert.That(
            () => new ShellWait { Quiet = TimeSpan.FromSeconds(-2) },
            Throws.TypeOf<ArgumentOutOfRangeException>()
        );
        Assert.That(() => new ShellWait { Until = new Regex("a", RegexOptions.RightToLeft) }, Throws.ArgumentException);
        Assert.That(() => Session.Size = new WindowSize(0, 5), Throws.TypeOf<ArgumentOutOfRangeException>());
    }

    [Test]
    public async Task A_prompt_is_detected_beside_a_background_job_that_prints()
    {
        await RunAsync("while :; do echo tick; sleep 0.05; done &");

        Assert.That(await RunAsync("read -p 'Name? '"), Does.StartWith("WaitingForInput").And.Contain("Name?"));
    }

    [TestCase("{ input: process.stdin, output: process.stdout }")]
    [TestCase("{ input: process.stdin }")]
    public async Task Node_does_not_wait_once_it_has_closed_readline(string options)
    {
        Require.Program("node");
        Files.Write(
            "ask.js",
            $$"""
            const lines = require('readline').createInterface({{options}});
            console.log('Name?');
            lines.on('line', () => { lines.close(); setTimeout(() => console.log('done'), 700); });
            """
        );

        Assert.That(await RunAsync("node ask.js"), Does.StartWith("WaitingForInput"));
        Assert.That(
            Brief(await Session.ContinueAsync("x\n", Deadline)),
            Does.StartWith("Finished 0").And.EndWith("done")
        );
    }

    [TestCase("sleep 0.7", ShellState.Finished)]
    [TestCase("head -n 1", ShellState.WaitingForInput)]
    public async Task Behind_a_relay_the_inner_program_decides(string inner, ShellState state)
    {
        Require.Program("script");

        Assert.That((await Session.RunAsync($"script -qec '{inner}' /dev/null", Deadline)).State, Is.EqualTo(state));
    }

    [Test]
    public async Task A_command_that_has_ended_by_itself_is_still_to_be_collected()
    {
        await Session.RunAsync("mkfifo go; read <go; echo late", new ShellWait { Timeout = TimeSpan.Zero }, Deadline);
        await GoAsync();

        await Until(() => Session.RunAsync("true").Exception!.InnerException!.Message.Contains("has ended"));
        Assert.That(
            (await FailureOf<InvalidOperationException>(Session.RunAsync("true"))).Message,
            Does.Contain("ContinueAsync")
        );
        Assert.That(Brief(await Session.ContinueAsync("", Deadline)), Is.EqualTo("Finished 0: late"));
    }

    [Test]
    public async Task A_new_size_holds_for_the_running_command_and_the_next()
    {
        await RunAsync("printf 'size? '; read; stty size");
        Session.Size = new WindowSize(50, 10);

        Assert.That((await Session.ContinueAsync("\n", Deadline)).ExactText, Is.EqualTo("\n10 50\n"));
        Assert.That(await RunAsync("stty size; stty cols 9"), Is.EqualTo("Finished 0: 10 50"));
        Assert.That(await RunAsync("stty size"), Is.EqualTo("Finished 0: 10 50"));
    }

    [TestCase("sh -c 'timeout 60 ./victim 59; :'")]
    [TestCase("bash -c 'timeout 60 ./victim 59; :'")]
    [TestCase("./victim 59 & sleep 60")]
    [TestCase("sh -c './victim 59 & wait'")]
    [TestCase("(./victim 59 &); sleep 60")]
    [TestCase("setsid ./victim 59; sleep 60")]
    public async Task An_interrupt_ends_all_that_the_command_started_and_no_earlier_job(string command)
    {
        await RunAsync("cp /bin/sleep victim; cp /bin/sleep spared");
        await RunAsync("(./spared 60 &); (./spared 60; :) & ./spared 60 &");
        await Session.RunAsync(command, new ShellWait { Timeout = TimeSpan.Zero }, Deadline);
        await Until(() => Count("victim") == 1 && Count("spared") == 3);

        Assert.That((await Session.InterruptAsync(Deadline)).State, Is.EqualTo(ShellState.Finished));
        Assert.That((Count("victim"), Count("spared")), Is.EqualTo((0, 3)));

        int Count(string name) => SystemProbe.CountRunning(Files[name]);
    }

    [Test]
    public async Task Interrupting_a_shell_that_was_replaced_says_why_the_session_ends()
    {
        await RunAsync("export kept=yes; mkdir d; cd d");
        Assert.That(await RunAsync("exec bash --norc"), Does.StartWith("WaitingForInput"));

        Assert.That(
            Brief(await Session.InterruptAsync(Deadline)),
            Does.StartWith("Exited").And.Contain("replaced the shell through exec")
        );
        await using ShellSession next = await Session.DuplicateAsync(Deadline);
        Assert.That((await next.RunAsync("echo $kept $PWD")).ExactText.TrimEnd(), Is.EqualTo($"yes {Folder}/d"));
    }
}

using System.Text.RegularExpressions;

namespace Pty.Core.Tests.Shells;

[CancelAfter(120_000)]
public class ShellStatusTests(ShellVariant variant) : ShellFixture(variant)
{
    private static readonly ShellWait AtOnce = new() { Timeout = TimeSpan.Zero };

    [Test]
    public async Task The_status_follows_a_command_with_no_call_pending_and_takes_no_output()
    {
        string first = (
            await Session.RunAsync("cd /usr; echo one; read -sp 'Secret: '; (exit 3)", AtOnce, Deadline)
        ).ExactText;

        ShellStatus[] asking = await Task.WhenAll(
            UntilAsync(ShellState.WaitingForInput),
            UntilAsync(ShellState.WaitingForInput)
        );
        Assert.That(
            asking.Select(each => (each.WorkingDirectory, each.AsksForSecret, each.OnlySeemsToWait)),
            Has.All.EqualTo(("/usr", true, false))
        );
        await Session.TypeAsync("x\n", Deadline);

        Assert.That((await UntilAsync(ShellState.Finished)).ExitCode, Is.EqualTo(3));
        Assert.That(first + (await Session.ContinueAsync("", Deadline)).ExactText, Does.StartWith("one\nSecret: "));
    }

    [Test]
    public async Task A_prompt_that_comes_and_goes_in_silence_is_followed()
    {
        await Session.RunAsync("sleep 2.5; read -t 2.5; sleep 60", AtOnce, Deadline);

        await UntilAsync(ShellState.WaitingForInput);

        Assert.That((await UntilAsync(ShellState.Running)).ExitCode, Is.Null);
    }

    [Test]
    public async Task Waits_return_once_the_shell_has_exited_and_throw_after_disposal()
    {
        await RunAsync("trap exit USR1; (sleep 0.2; kill -USR1 $$) &");

        ShellStatus exited = await UntilAsync(ShellState.Exited);
        Assert.That(await Session.WaitForStatusChangeAsync(exited, Deadline), Is.SameAs(exited));
        await Session.WaitForScreenChangeAsync(Session.Screen, Deadline);

        await Session.DisposeAsync();
        await FailureOf<ObjectDisposedException>(Session.WaitForStatusChangeAsync(exited, Deadline));
        await FailureOf<ObjectDisposedException>(Session.WaitForScreenChangeAsync(Session.Screen, Deadline));
    }

    [Test]
    public async Task Disposal_ends_pending_waits()
    {
        Task status = Session.WaitForStatusChangeAsync(Session.Status, Deadline);
        Task screen = Session.WaitForScreenChangeAsync(Session.Screen, Deadline);

        await Session.DisposeAsync();

        await FailureOf<ObjectDisposedException>(status);
        await FailureOf<ObjectDisposedException>(screen);
    }

    [Test]
    public async Task An_interrupt_beside_a_duplicate_keeps_the_shell()
    {
        for (int round = 0; round < 10; round++)
        {
            Task<ShellSession> duplicating = Session.DuplicateAsync(Deadline);
            Task<ShellResult> running = Session.RunAsync("sleep 30", Deadline);
            await Task.Delay(round % 3, Deadline);

            ShellResult result = await Session.InterruptAsync(Deadline);

            Assert.That((result.State, result.ExitCode), Is.EqualTo((ShellState.Finished, 130)));
            Assert.That(await running, Is.SameAs(result));
            await (await duplicating).DisposeAsync();
        }
    }

    [Test]
    public async Task An_interrupt_and_a_loop_of_short_waits_both_return()
    {
        var shortly = new ShellWait { Timeout = TimeSpan.FromMilliseconds(20) };
        await Session.RunAsync(
            "sh -c 'trap \"sleep 0.3; echo dying; exit 1\" INT; (echo ready; exec sleep 60)'",
            new ShellWait { Until = new Regex("ready") },
            Deadline
        );
        List<ShellResult> results = [];
        Task loop = LoopAsync();

        ShellResult interrupted = await Session.InterruptAsync(Deadline);
        await loop;

        IEnumerable<ShellResult> distinct = results
            .Append(interrupted)
            .Distinct<ShellResult>(ReferenceEqualityComparer.Instance);
        Assert.That(Regex.Count(string.Concat(distinct.Select(result => result.ExactText)), "dying"), Is.EqualTo(1));

        async Task LoopAsync()
        {
            do
            {
                results.Add(await Session.ContinueAsync("", shortly, Deadline));
            } while (results[^1].ExitCode is null);
        }
    }

    [Test]
    public async Task A_background_job_that_uses_the_terminal_is_found_stopped()
    {
        await RunAsync("sleep 60 & stty raw &");

        await Until(() => Session.FindStoppedJobs().Count > 0);

        Assert.That(Session.FindStoppedJobs().Values, Is.EqualTo(["stty"]));
    }

    [Test]
    public async Task A_duplicate_names_its_own_terminal()
    {
        await RunAsync("export GPG_TTY=$(tty)");

        await using ShellSession twin = await Session.DuplicateAsync(Deadline);

        Assert.That((await twin.RunAsync("[ \"$GPG_TTY\" = \"$(tty)\" ]", Deadline)).ExitCode, Is.Zero);
    }

    [Test]
    public async Task A_paste_is_bracketed_on_request()
    {
        await RunAsync(@"printf '\e[?2004h'; read -rs line; printf %q ""$line""");

        await Session.PasteAsync("a\tb", Deadline);

        Assert.That(
            (await Session.ContinueAsync("\n", Deadline)).ExactText.TrimEnd(),
            Is.EqualTo(@"$'\E[200~a\tb\E[201~'")
        );
    }

    [TestCase("printf '[sudo: authenticate] Password: '; stty -echo -icanon; head -c1", true)]
    [TestCase("read -rsn1 -p 'Choose 1 to 3: '", false)]
    [TestCase("read -e -p 'Password: '", false)]
    public async Task Only_a_password_prompt_outside_canonical_mode_asks_for_a_secret(string command, bool expected)
    {
        ShellResult result = await Session.RunAsync(command, Deadline);

        Assert.That((result.State, result.AsksForSecret), Is.EqualTo((ShellState.WaitingForInput, expected)));
    }

    [Test]
    public async Task The_echo_of_typed_text_does_not_satisfy_Until(
        [Values("cat", "sh -c 'PS1=\"> \" exec bash --norc'")] string reader
    )
    {
        await RunAsync(reader);
        bool isCat = reader == "cat";

        ShellResult result = await Session.ContinueAsync(
            isCat ? "done\n" : "sleep 0.3; echo done\n",
            new ShellWait { Until = new Regex("done") },
            Deadline
        );

        Assert.That(Regex.Count(result.ExactText, "done"), Is.EqualTo(2));
    }

    [TestCase("y\ngot y")]
    [TestCase(@"y\s+got")]
    [TestCase("(?s)y.*y")]
    public async Task A_match_of_Until_may_span_an_echo_and_the_output_after_it(string pattern)
    {
        await RunAsync("read answer; echo got $answer; sleep 600");

        ShellResult result = await Session.ContinueAsync(
            "y\n",
            new ShellWait { Until = new Regex(pattern), Timeout = Timeout.InfiniteTimeSpan },
            Deadline
        );

        Assert.That(result.ExactText, Does.StartWith("y\ngot y"));
    }

    private async Task<ShellStatus> UntilAsync(ShellState state)
    {
        ShellStatus status = Session.Status;
        while (status.State != state)
        {
            status = await Session.WaitForStatusChangeAsync(status, Deadline);
        }

        return status;
    }
}

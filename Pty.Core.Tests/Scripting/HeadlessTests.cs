using System.Text.RegularExpressions;

namespace Pty.Core.Tests.Scripting;

[CancelAfter(60_000)]
public class HeadlessTests
{
    [Test]
    public async Task A_wait_that_times_out_shows_the_screen_and_the_cursor()
    {
        await using var terminal = HeadlessTerminal.Start(Shell(@"printf 'one\nName? '; read name"));
        await terminal.WaitForAsync("Name? ");
        terminal.Timeout = TimeSpan.FromMilliseconds(50);

        ExpectException error = await FailureOf<ExpectException>(terminal.WaitForAsync("Password"));

        Assert.That(
            (error.TimedOut, error.Message),
            Is.EqualTo(
                (
                    true,
                    "Timed out after 0.05 s waiting for \"Password\". The program is still running. "
                        + "The cursor is at column 6, row 1 of this 80 by 24 screen:\n  0|one\n  1|Name?"
                )
            )
        );
    }

    [Test]
    public async Task Once_the_program_has_ended_waits_fail_at_once_with_its_status()
    {
        await using var terminal = HeadlessTerminal.Start(Shell("trap '' HUP; sleep 5 & echo oops; exit 3"));
        terminal.Timeout = Timeout.InfiniteTimeSpan;

        foreach (
            Task wait in (Task[])
                [terminal.WaitForAsync("never"), terminal.WaitForAsync(_ => false), terminal.WaitForInputAsync()]
        )
        {
            ExpectException error = await FailureOf<ExpectException>(wait);
            Assert.That(
                !error.TimedOut && error.Message.Contains("exit code 3") && error.Message.Contains("|oops"),
                error.Message
            );
        }

        Assert.That((await terminal.WaitForAsync("oops")).Text, Is.EqualTo("oops"));
        terminal.Process.Kill(entireProcessTree: true);
    }

    [Test]
    public async Task At_the_exit_all_the_output_is_on_the_screen()
    {
        for (int round = 0; round < Rounds(50); round++)
        {
            await using var terminal = HeadlessTerminal.Start("seq", "5000");

            Assert.That((await terminal.WaitForExitAsync(), terminal.Screen.Rows[22]), Is.EqualTo((Exited(0), "5000")));
        }
    }

    [Test]
    public async Task A_condition_that_throws_or_blocks_affects_its_own_wait_alone()
    {
        await using var terminal = HeadlessTerminal.Start("cat");
        using var release = new ManualResetEventSlim();
        Task<ScreenSnapshot> throwing = terminal.WaitForAsync(screen =>
            screen.Text.Length > 0 ? throw new FormatException(Thread.CurrentThread.Name) : false
        );
        Task<ScreenSnapshot> blocking = terminal.WaitForAsync(screen => screen.Text.Length > 0 && release.Wait(30_000));
        Task<ScreenSnapshot> plain = terminal.WaitForAsync("a\na");

        await terminal.TypeAsync("a\n");

        Assert.That((await FailureOf<FormatException>(throwing)).Message, Does.Not.Contain("Pty.Core"));
        Assert.That(((await plain).Text, blocking.IsCompleted), Is.EqualTo(("a\na", false)));
        release.Set();
        await blocking;
    }

    [Test]
    public async Task Half_of_a_synchronised_update_is_never_seen()
    {
        await using var terminal = HeadlessTerminal.Start(
            Bash(
                @"for i in {1..30}; do printf '\e[?2026h\e[2J\e[Hleft %d' $i; sleep 0.01; printf ' right %d\e[?2026l' $i; done"
            )
        );
        List<string> seen = [];

        await terminal.WaitForAsync(screen =>
        {
            seen.Add(screen.Text);
            return screen.Text.EndsWith("right 30", StringComparison.Ordinal);
        });

        Assert.That(seen, Has.All.Match(@"^(left (\d+) right \2)?$"));
    }

    [Test]
    public async Task An_update_that_stays_open_is_shown_after_all()
    {
        await using var terminal = HeadlessTerminal.Start(Shell(@"printf '\033[?2026hstuck'; read line"));

        Assert.That((await terminal.WaitForAsync("stuck")).Text, Is.EqualTo("stuck"));
    }

    [Test]
    public async Task The_size_is_the_screens_and_the_terminals_whoever_changes_it()
    {
        await using var terminal = HeadlessTerminal.Start(
            Shell("read line; stty size; stty cols 33; echo changed; read line")
        );
        terminal.Size = new WindowSize(50, 10);
        await terminal.TypeAsync("\n");

        Assert.That(
            ((await terminal.WaitForAsync("changed")).Text, terminal.Size),
            Is.EqualTo(("\n10 50\nchanged", new WindowSize(33, 10)))
        );
        Assert.That(() => terminal.Size = new WindowSize(0, 10), Throws.TypeOf<ArgumentOutOfRangeException>());
        Assert.That(
            () => HeadlessTerminal.Start(new PtyStartInfo("cat") { Terminal = new() { Size = default } }),
            Throws.TypeOf<ArgumentOutOfRangeException>()
        );
    }

    [Test]
    public async Task Waiting_for_input_returns_the_screen_with_the_answer_to_what_was_typed()
    {
        await using var terminal = HeadlessTerminal.Start(Shell("while read n; do sleep 0.02; echo \"=$n\"; done"));
        for (int i = 0; i < 10; i++)
        {
            await terminal.TypeAsync($"{i}\r\n");

            Assert.That((await terminal.WaitForInputAsync()).Text, Does.EndWith($"{i}\n={i}"));
        }
    }

    [Test]
    public async Task A_pattern_or_a_text_in_its_other_form_is_awaited()
    {
        Require.Normalization();
        await using var terminal = HeadlessTerminal.Start("printf", "cafe\u0301 42");

        Assert.That(
            (await terminal.WaitForAsync(new Regex(@" \d+$"))).Text,
            Is.EqualTo((await terminal.WaitForAsync("café ")).Text)
        );
        Assert.That(
            (await FailureOf<ExpectException>(terminal.WaitForAsync(new Regex("tea")))).Message,
            Does.Contain("/tea/").And.Contain("|cafe\u0301")
        );
    }

    [Test]
    public async Task A_screen_that_is_only_redrawn_is_still_and_one_that_changes_is_not()
    {
        await using var same = HeadlessTerminal.Start(Bash(@"while :; do printf '\rsame'; read -t 0.01; done"));
        await using var counting = HeadlessTerminal.Start(
            Bash(@"while :; do printf '\r%d' $((n++)); read -t 0.01; done")
        );
        await same.WaitForAsync("same");
        counting.Timeout = TimeSpan.FromMilliseconds(900);

        Assert.That((await same.WaitForStillAsync(TimeSpan.FromMilliseconds(100))).Text, Is.EqualTo("same"));
        ExpectException error = await FailureOf<ExpectException>(
            counting.WaitForStillAsync(TimeSpan.FromMilliseconds(800))
        );
        Assert.That(error.Message, Does.Contain("stay still").And.Contain("  0|"));
    }

    [Test]
    public async Task A_long_line_arrives_whole()
    {
        await using var terminal = HeadlessTerminal.Start(Shell("stty -echo; echo ready; head -n 1 | wc -c"));
        await terminal.WaitForAsync("ready");
        await terminal.TypeAsync(new string('x', 20_000) + "\n");
        await terminal.WaitForExitAsync();

        Assert.That(terminal.Screen.Text, Is.EqualTo("ready\n20001"));
    }

    [Test]
    public async Task A_send_that_is_not_taken_times_out_and_one_after_the_end_says_how_it_ended()
    {
        await using var terminal = HeadlessTerminal.Start(new PtyStartInfo("sleep", "60") { Terminal = Raw });
        terminal.Timeout = TimeSpan.FromMilliseconds(200);
        Assert.That((await FailureOf<ExpectException>(terminal.TypeAsync(new string('x', 1 << 20)).AsTask())).TimedOut);

        terminal.Timeout = Timeout.InfiniteTimeSpan;
        terminal.Process.Kill();
        await terminal.WaitForExitAsync();

        Assert.That((await FailureOf<PtyException>(terminal.TypeAsync("x").AsTask())).Message, Does.Contain("SIGKILL"));
    }

    [Test]
    public async Task Cancelling_and_disposing_end_a_wait_and_the_screen_stays()
    {
        await using var terminal = HeadlessTerminal.Start(Shell("echo last; exec cat"));
        using var cancel = new CancellationTokenSource();
        await terminal.WaitForAsync("last");
        Task cancelled = terminal.WaitForAsync("never", cancel.Token);
        Task pending = terminal.WaitForAsync("never");

        await cancel.CancelAsync();
        Assert.That(
            (await FailureOf<OperationCanceledException>(cancelled)).CancellationToken,
            Is.EqualTo(cancel.Token)
        );
        await terminal.DisposeAsync();

        await FailureOf<ObjectDisposedException>(pending);
        Assert.That((terminal.Screen.Text, terminal.Size.Columns), Is.EqualTo(("last", 80)));
    }
}

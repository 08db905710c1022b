using System.Text;
using System.Text.RegularExpressions;

namespace Pty.Core.Tests.Shells;

/// <summary>The exact text of results, and the log.</summary>
[CancelAfter(60_000)]
public class ShellTextTests(ShellVariant way) : ShellFixture(way)
{
    [TestCase(@"printf 'a\tb \n\n'", "a\tb \n\n")]
    [TestCase(@"printf 'a\033]b\n'; echo 'error: 3 tests failed'", "a\nerror: 3 tests failed\n")]
    [TestCase(@"echo before; printf '\e[H\e[2J\e[3J'; echo after", "before\nafter\n")]
    public async Task A_result_keeps_tabs_blanks_and_cleared_text(string command, string exact)
    {
        ShellResult result = await Session.RunAsync(command, Deadline);

        Assert.That((result.ExactText, result.IsTruncated), Is.EqualTo((exact, false)));
    }

    [Test]
    public async Task A_result_carries_the_status_that_it_was_taken_with()
    {
        ShellResult asking = await Session.RunAsync("read -s", Deadline);
        Assert.That(asking.Status, Is.SameAs(Session.Status));

        ShellResult finished = await Session.ContinueAsync("\n", Deadline);
        Assert.That(finished.Status, Is.SameAs(Session.Status));
        Assert.That((asking.Status.State, asking.Status.AsksForSecret), Is.EqualTo((ShellState.WaitingForInput, true)));
    }

    [TestCase("w1 ", "w2 ", "w2 ")]
    [TestCase("a\t", @"b\r\n", "b\r\n")]
    [TestCase("10%", @"\r20%\n", "\n20%\n")]
    [TestCase("a 1\nb 1\n", @"\e[2Aa 2\e[2B\r", "a 2\n")]
    public async Task Results_join_up_and_a_redrawn_line_comes_again(string first, string later, string second)
    {
        using var log = new StringWriter();
        Session.Log = log;
        var wait = new ShellWait { Until = new Regex(Regex.Escape(first)) };
        ShellResult running = await Session.RunAsync(
            $"mkfifo go; printf %s '{first}'; read <go; printf %b '{later}'",
            wait,
            Deadline
        );
        Assert.That((running.State, running.ExactText, log.ToString()), Is.EqualTo((ShellState.Running, first, first)));

        await GoAsync();

        Assert.That((await Session.ContinueAsync("", Deadline)).ExactText, Is.EqualTo(second));
        Assert.That(log.ToString(), Is.EqualTo(first + second));
    }

    [Test]
    public async Task A_background_jobs_line_stays_apart([Values(@"10%%\r", "10%%", @"10%%\n")] string printed)
    {
        await RunAsync($@"mkfifo go; (read <go; printf '{printed}') & printf 'no end\e[?1049h\e(0'");
        await GoAsync();
        await Until(() => Session.Screen.Text.EndsWith("10%", StringComparison.Ordinal));

        Assert.That(await ExactAsync("echo a"), Is.EqualTo("10%\na\n"));
    }

    [Test]
    public async Task Past_the_limit_whole_lines_stay_and_the_log_has_all()
    {
        using var log = new StringWriter();
        Session.Log = log;
        Session.OutputLimit = 1000;
        string all = Lines(100_000) + "\n";

        ShellResult result = await Session.RunAsync("seq 100000", Deadline);

        string[] ends = result.ExactText.Split($"[... {result.OmittedCharacters} characters omitted ...]\n");
        Assert.That(result.ExactText, Has.Length.InRange(980, 1000));
        Assert.That(ends[0], Does.EndWith("\n"));
        Assert.That(all, Does.StartWith(ends[0]).And.EndWith("\n" + ends[1]));
        Assert.That(ends[0].Length + result.OmittedCharacters + ends[1].Length, Is.EqualTo(all.Length));
        Assert.That(log.ToString(), Is.EqualTo(all));
    }

    [Test]
    public async Task A_diff_with_tabs_blanks_and_a_DOS_file_applies()
    {
        Require.Program("git");
        string[] names = ["Makefile", "dos.txt"];
        string[] changed = ["all:\n\techo two \n\n\t\n", "\ufeffone\r\ntwo\t\r\n"];
        Files.Write(names[0], "all:\n\techo one\n\n");
        Files.Write(names[1], "\ufeffone\r\n");
        await RunAsync("git init -q . && git add .");
        Files.Write(names[0], changed[0]);
        Files.Write(names[1], changed[1]);

        Files.Write("patch", await ExactAsync("git diff"));

        Assert.That(
            await RunAsync("git checkout -q . && git apply --whitespace=nowarn patch"),
            Is.EqualTo("Finished 0: ")
        );
        Assert.That(names.Select(name => Encoding.UTF8.GetString(File.ReadAllBytes(Files[name]))), Is.EqualTo(changed));
    }

    [Test]
    public async Task The_log_gets_a_background_jobs_lines_between_commands()
    {
        var written = new TaskCompletionSource<string>();
        using var log = new CallbackWriter(text =>
            written.TrySetResult($"{text}{Thread.CurrentThread.IsThreadPoolThread}")
        );
        await RunAsync("mkfifo go; (read <go; echo later) &");
        Session.Log = log;
        await GoAsync();

        Assert.That(await written.Task.WaitAsync(Deadline), Is.EqualTo("later\nTrue"));
    }

    [Test]
    public async Task A_stuck_log_applies_backpressure_and_loses_nothing()
    {
        using var release = new ManualResetEventSlim();
        var logged = new StringBuilder();
        using var log = new CallbackWriter(text =>
        {
            release.Wait(110_000);
            logged.Append(text);
        });
        Session.Log = log;

        ShellResult held = await Session.RunAsync(
            $"seq {Rounds(300_000)}; touch done",
            new ShellWait { Timeout = TimeSpan.FromMilliseconds(300) }
        );
        Assert.That((held.State, File.Exists(Files["done"])), Is.EqualTo((ShellState.Running, false)));
        release.Set();

        Assert.That((await Session.ContinueAsync("", Deadline)).State, Is.EqualTo(ShellState.Finished));
        Assert.That(logged.ToString(), Is.EqualTo(Lines(Rounds(300_000)) + "\n"));
    }

    [Test]
    public async Task A_log_that_throws_fails_one_call_and_is_left_alone()
    {
        int calls = 0;
        using var log = new CallbackWriter(_ => throw new FormatException($"call {++calls}"));
        Session.Log = log;

        await FailureOf<FormatException>(Session.RunAsync("echo one", Deadline));

        Assert.That(Brief(await Session.ContinueAsync("", Deadline)), Is.EqualTo("Finished 0: one"));
        Assert.That((await RunAsync("echo two"), calls), Is.EqualTo(("Finished 0: two", 1)));
    }

    private sealed class CallbackWriter(Action<string> write) : TextWriter
    {
        public override Encoding Encoding => Encoding.UTF8;

        public override void Write(string? value) => write(value!);
    }
}

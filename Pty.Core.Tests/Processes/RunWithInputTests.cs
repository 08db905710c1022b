namespace Pty.Core.Tests.Processes;

[CancelAfter(120_000)]
public class RunWithInputTests
{
    [Test]
    public async Task Fifty_thousand_lines_with_any_line_end_arrive_whole([Values("\r\n", "\n", "\r")] string end) =>
        Assert.That(
            (await RunAsync("wc -l", string.Concat(Enumerable.Repeat($"a line{end}", 50_000)))).ExactText.TrimEnd(),
            Does.EndWith("\n50000")
        );

    [TestCase("", 0)]
    [TestCase("no line end", 1)]
    [TestCase("世界", 10_000)]
    [TestCase("a\n\n", 3000)]
    public async Task The_input_is_followed_by_EOF(string part, int count)
    {
        using var folder = new TempFolder();
        string input = string.Concat(Enumerable.Repeat(part, count));

        Assert.That(
            ((await RunAsync($"cat >{folder["copy"]}; cat", input)).Status, File.ReadAllText(folder["copy"])),
            Is.EqualTo((Exited(0), input))
        );
    }

    [Test]
    public async Task A_program_that_ends_without_reading_it_is_no_error(
        [Values("exit 4", "read line; exit 4", "exec <&- >&- 2>&-; sleep 0.1; exit 4")] string script
    ) =>
        Assert.That(
            (await RunAsync(script, string.Concat(Enumerable.Repeat("line\n", 100_000)))).Status,
            Is.EqualTo(Exited(4))
        );

    [Test]
    public async Task Console_ReadLine_gets_each_line_beside_the_replies_to_its_queries()
    {
        PtyStartInfo reader = Scenario(ConsoleChild.ReadsLines);
        reader.Input = "wox\u007frld\nagain\n\n";

        Assert.That(
            (await PtyProcess.RunAsync(reader, Deadline)).ExactText.TrimEnd(),
            Does.Contain("got <world>").And.Contain("got <again>")
        );
    }

    [Test]
    public async Task Input_that_cannot_arrive_whole_is_an_error()
    {
        Assert.That((await FailureOf<ArgumentException>(RunAsync("cat", "\ud800"))).Message, Does.Contain("surrogate"));
        Assert.That(
            (await FailureOf<PtyException>(RunAsync("stty eof undef; cat", new string('x', 5000)))).Message,
            Does.Contain("end-of-file")
        );
    }

    [Test]
    public async Task With_input_pagers_are_off_unless_the_caller_chose_one()
    {
        PtyStartInfo printer = Shell("echo $PAGER $GIT_PAGER $MANPAGER $SYSTEMD_PAGER").With("MANPAGER", "mine");
        printer.Input = "";

        Assert.That(
            (await OutputOf(printer), printer.Environment.TryGetValue("GIT_PAGER", out string? pager) ? pager : null),
            Is.EqualTo(("cat cat mine cat", Environment.GetEnvironmentVariable("GIT_PAGER")))
        );
    }

    [Test]
    public async Task A_long_git_log_does_not_wait_in_a_pager()
    {
        Require.Program("git");
        using var folder = new TempFolder();
        string script =
            $"cd {folder.Path}; git init -q 2>/dev/null; "
            + "git -c user.name=test -c user.email= commit -q --allow-empty -m \"$(seq 200)\"; git log";

        Assert.That((await RunAsync(script, "")).ExactText.TrimEnd(), Does.EndWith("199\n    200"));
    }

    [Test]
    public async Task Past_the_time_out_everything_is_killed_and_the_output_so_far_is_returned()
    {
        PtyStartInfo hung = Shell("set -m; trap '' HUP TERM; sleep 20 & echo so far $!; wait");
        hung.Timeout = TimeSpan.FromMilliseconds(SystemProbe.Emulator is null ? 1000 : 5000);

        PtyResult result = await PtyProcess.RunAsync(hung, Deadline);

        Assert.That(
            (result.TimedOut, result.Status, result.ExactText.TrimEnd()[..6]),
            Is.EqualTo((true, KilledBy(Signal.SIGKILL), "so far"))
        );
        Assert.That(SystemProbe.IsRunning(SystemProbe.Number(result.ExactText.TrimEnd()[7..])), Is.False);
    }

    [Test]
    public async Task With_a_time_out_a_quick_program_has_not_timed_out_and_cancelling_still_throws()
    {
        using var cancel = new CancellationTokenSource(100);

        Assert.That(
            (await PtyProcess.RunAsync(new PtyStartInfo("true") { Timeout = TimeSpan.MaxValue }, Deadline)).TimedOut,
            Is.False
        );
        await FailureOf<OperationCanceledException>(
            PtyProcess.RunAsync(new PtyStartInfo("sleep", "60") { Timeout = TimeSpan.FromMinutes(9) }, cancel.Token)
        );
        Assert.That(
            () => new PtyStartInfo("cat") { Timeout = TimeSpan.FromSeconds(-2) },
            Throws.TypeOf<ArgumentOutOfRangeException>()
        );
    }

    [TestCase(@"for n in 1 50 100; do printf '\r\033[K\033[32m%d%%\033[m' $n; done; echo; echo done", "100%\ndone")]
    [TestCase(@"printf 'a 1\nb 1\n\033[2Aa 2\nb 2\n'", "a 2\nb 2")]
    [TestCase(@"printf 'before\n\033[?1049hinside\033[?1049lafter\303'", "before\nafter\ufffd")]
    public async Task ExactText_follows_redrawing(string script, string text) =>
        Assert.That((await RunAsync(script)).ExactText.TrimEnd(), Is.EqualTo(text));

    [Test]
    public async Task ExactText_has_every_line_whole()
    {
        string edge = new('x', 80);

        Assert.That(
            (await RunAsync("printf '%0300d\\n' 0; seq 5000")).ExactText.TrimEnd(),
            Is.EqualTo($"{new string('0', 300)}\n{Lines(5000)}")
        );
        Assert.That(
            (await RunAsync($"echo {edge}y | grep --color=always y")).ExactText.TrimEnd(),
            Is.EqualTo(edge + "y")
        );
    }

    [Test]
    public async Task ExactText_is_read_at_the_terminals_size()
    {
        PtyResult result = await PtyProcess.RunAsync(
            new PtyStartInfo("printf", @"abcdef\rX") { Terminal = new() { Size = new WindowSize(4, 2) } },
            Deadline
        );

        Assert.That(result.ExactText, Is.EqualTo("abcdXf"));
    }

    private static Task<PtyResult> RunAsync(string script, string? input = null) =>
        PtyProcess.RunAsync(new PtyStartInfo("sh", "-c", script) { Input = input }, Deadline);
}

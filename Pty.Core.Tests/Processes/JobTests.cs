namespace Pty.Core.Tests.Processes;

/// <summary>RunAsync runs a program as a shell would, with nothing set.</summary>
[CancelAfter(120_000)]
public class JobTests
{
    private const string Tee = "exec > >(tee \"$1\") 2>&1; echo start; echo fatal; exit 1";

    [Test]
    public async Task A_program_that_reads_gets_EOF() =>
        Assert.That((await PtyProcess.RunAsync("wc", "-c").WaitAsync(Deadline)).ExactText, Is.EqualTo("0\n"));

    [Test]
    public async Task Git_starts_no_pager()
    {
        Require.Program("git");
        using var folder = new TempFolder();
        const string Commit = "git -c user.name=a -c user.email=a@example.org commit -q --allow-empty -m";
        await OutputOf(Bash($"git init -q \"$1\"; cd \"$1\"; for i in {{1..30}}; do {Commit} $i; done", folder.Path));
        string[] log = ["git", "-C", folder.Path, "log", "--no-decorate"];

        PtyResult result = await PtyProcess.RunAsync(new PtyStartInfo(log[0], log[1..]), Deadline);

        Assert.That(result.ExactText, Is.EqualTo((await HostProcess.CaptureAsync(log)).Output));
    }

    [Test]
    public async Task A_tee_that_outlives_the_program_gets_its_last_lines([Values] bool isContained)
    {
        RequireSupervisor();
        using var folder = new TempFolder();
        PtyStartInfo script = Bash(Tee, folder["log"]);
        script.ContainDescendants = isContained;
        for (int round = 0; round < 20; round++)
        {
            PtyResult result = await PtyProcess.RunAsync(script, Deadline);

            Assert.That(
                (result.Status, result.ExactText, File.ReadAllText(folder["log"])),
                Is.EqualTo((Exited(1), "start\nfatal\n", "start\nfatal\n"))
            );
        }
    }

    [Test]
    public async Task In_a_shell_a_tees_last_lines_are_in_its_own_commands_result()
    {
        await using ShellSession shell = await ShellSession.StartAsync(cancellationToken: Deadline);
        for (int round = 0; round < Rounds(40); round++)
        {
            ShellResult result = await shell.RunAsync(Quoted("bash", "-c", Tee, "bash", "/dev/null"), Deadline);

            Assert.That(result.ExactText, Is.EqualTo("start\nfatal\n"));
        }
    }

    [Test]
    public async Task A_job_under_nohup_finishes()
    {
        RequireSupervisor();
        using var folder = new TempFolder();
        const string Script = "nohup sh -c 'sleep 0.1; touch \"$0\"' \"$1\" >/dev/null 2>&1 &";
        for (int round = 0; round < 10; round++)
        {
            await OutputOf(Bash(Script, folder[$"{round}"]));
        }

        await Until(() => Directory.GetFiles(folder.Path).Length == 10);
    }

    [TestCase("sleep 60", 0)]
    [TestCase("while :; do :; done", 0)]
    [TestCase("yes", 3 << 20)]
    public async Task A_background_job_that_keeps_the_slave_does_not_hold_the_call(string job, int mostBytes)
    {
        PtyStartInfo script = Shell($"{job} & exit 3");
        script.ContainDescendants = SystemProbe.Emulator is null;

        PtyResult result = await PtyProcess.RunAsync(script, Deadline);

        Assert.That(result.Status, Is.EqualTo(Exited(3)));
        Assert.That(result.Output.Length, Is.AtMost(mostBytes));
    }

    [Test]
    public async Task The_program_is_the_foreground_job_and_leads_no_session()
    {
        RequireSupervisor();

        string[] ids = (await OutputOf(Shell("cut -d ' ' -f 1,5,6,8 /proc/$$/stat"))).Split(' ');

        Assert.That((ids[1], ids[3]), Is.EqualTo((ids[0], ids[0])));
        Assert.That(ids[2], Is.Not.EqualTo(ids[0]));
    }

    [Test]
    public async Task A_stopped_job_is_continued([Values("TSTP", "TTIN", "TTOU")] string signal) =>
        Assert.That(await OutputOf(Shell($"kill -{signal} 0; echo on")), Is.EqualTo("on"));

    [Test]
    public async Task The_hosts_death_hangs_the_job_up()
    {
        (_, string job, _) = await HostProcess.CaptureAsync(HostProcess.Command(Jobs.RunAndDie));

        await Until(() => !SystemProbe.IsRunning(SystemProbe.Number(job)));
    }

    [Test]
    public async Task Make_deletes_its_half_written_target([Values("cancel", "limit", "throw")] string how)
    {
        Require.Program("make");
        using var folder = new TempFolder();
        folder.Write("Makefile", "target:\n\t@echo half >target; echo the recipe has begun; sleep 60\n");
        using var cancel = new CancellationTokenSource();
        var make = new PtyStartInfo("make", "-s", "-C", folder.Path)
        {
            OutputLimit = 10,
            GracePeriod = TimeSpan.FromMinutes(1),
        };

        await FailureOf<Exception>(
            how switch
            {
                "cancel" => PtyProcess.RunAsync(make, _ => cancel.Cancel(), cancel.Token),
                "limit" => PtyProcess.RunAsync(make, Deadline),
                _ => PtyProcess.RunAsync(make, _ => throw new FormatException(), Deadline),
            }
        );

        Assert.That(File.Exists(folder["target"]), Is.False);
    }

    [Test]
    public async Task A_failure_names_the_program_its_status_and_its_last_lines_and_no_argument()
    {
        PtyResult result = await PtyProcess.RunAsync(Shell("seq 100; exit 3", "secret"), Deadline);

        PtyRunException failure = Assert.Throws<PtyRunException>(() => result.EnsureSuccess())!;

        Assert.That((result.Success, failure.Result), Is.EqualTo((false, result)));
        Assert.That(
            failure.Message,
            Is.EqualTo($"'sh' failed (exit code 3). Its last lines:\n{string.Join('\n', Enumerable.Range(81, 20))}")
        );
    }

    [Test]
    public void A_program_that_exits_with_0_after_its_time_out_has_not_succeeded()
    {
        var inTime = new PtyResult(Exited(0), default);
        var late = new PtyResult(Exited(0), default) { TimedOut = true };

        Assert.That(inTime.EnsureSuccess(), Is.SameAs(inTime));
        Assert.That(late.EnsureSuccess, Throws.TypeOf<PtyRunException>().With.Message.Contains("timed out"));
    }

    [Test]
    public async Task With_a_callback_the_limit_only_drops_the_oldest_output()
    {
        List<string> lines = [];
        var seq = new PtyStartInfo("seq", "5000") { OutputLimit = 12 };

        PtyResult result = await PtyProcess.RunAsync(seq, line => lines.Add(line.Text), Deadline);

        Assert.That(string.Join('\n', lines), Is.EqualTo(Lines(5000)));
        Assert.That((result.Success, result.IsTruncated, result.ExactText), Is.EqualTo((true, true, "4999\n5000\n")));
    }

    [Test]
    public async Task A_text_too_long_to_keep_is_whole()
    {
        Require.NoEmulator("2 MB take too long");

        PtyResult result = await PtyProcess.RunAsync(new PtyStartInfo("seq", "300000"), Deadline);

        Assert.That(result.ExactText, Is.EqualTo(Lines(300_000) + "\n"));
        Assert.That(result.Text, Is.EqualTo(result.ExactText.Replace("\n", "\r\n")));
    }

    [Test]
    public async Task The_callback_runs_in_the_callers_execution_context()
    {
        var scope = new AsyncLocal<string> { Value = "the caller's" };
        string? seen = null;

        await PtyProcess.RunAsync(Shell("sleep 0.05; echo"), _ => seen = scope.Value, Deadline);

        Assert.That(seen, Is.EqualTo("the caller's"));
    }

    private static void RequireSupervisor() => Require.NoEmulator("there is no supervisor");
}

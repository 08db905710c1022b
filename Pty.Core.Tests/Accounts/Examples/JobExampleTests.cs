namespace Pty.Core.Tests.Accounts.Examples;

[Explicit, CancelAfter(120_000)]
public class JobExampleTests
{
    // sh runs the trap only once sleep has ended, so SIGINT must reach the whole process group.
    // The subshell prints "begun" itself, so that it exists by the time the signal is sent.
    private const string CleansUp = "trap 'echo cleaned up; exit 1' INT; (echo begun; exec sleep 600)";

    [Test]
    public async Task It_shows_coloured_lines_logs_plain_ones_and_reports_a_failure()
    {
        using var folder = new TempFolder();

        (int code, string output, string error) = await RunAsync(
            folder,
            "100",
            "ls -d --color=auto /usr",
            "echo bad; exit 3"
        );

        Assert.That(output, Does.Match(@"\[0\] \e\[.*/usr").And.Contain("[1] bad\n"));
        Assert.That(File.ReadAllLines(folder["job.log"]), Is.EquivalentTo(["[0] /usr", "[1] bad"]));
        Assert.That((code, error), Is.EqualTo((1, "[1] 'sh' failed (exit code 3). Its last lines:\nbad\n")));
    }

    [Test]
    public async Task After_the_time_out_the_job_cleans_up()
    {
        using var folder = new TempFolder();

        (int code, string output, string error) = await RunAsync(folder, "3", CleansUp);

        Assert.That((code, output), Is.EqualTo((1, "[0] begun\n[0] cleaned up\n")));
        Assert.That(error, Does.Contain("timed out"));
    }

    [Test]
    public async Task Ctrl_C_is_passed_on_as_SIGINT()
    {
        using var folder = new TempFolder();
        PtyStartInfo startInfo = Example.StartInfo("job", "600", CleansUp);
        startInfo.WorkingDirectory = folder.Path;
        await using var runner = PtyProcess.Start(startInfo);
        var talk = new Conversation(runner);
        await talk.ExpectAsync("begun", Deadline);

        await talk.SendControlAsync('c', Deadline);

        await talk.ExpectAsync("[0] cleaned up", Deadline);
        Assert.That(await talk.WaitForExitAsync(Deadline), Is.EqualTo(Exited(130)));
    }

    private static Task<(int Code, string Output, string Error)> RunAsync(
        TempFolder folder,
        params string[] arguments
    ) => HostProcess.CaptureAsync(["env", "-C", folder.Path, .. Example.Command("job", arguments)]);
}

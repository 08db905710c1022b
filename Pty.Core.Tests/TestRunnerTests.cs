namespace Pty.Core.Tests;

[CancelAfter(120_000)]
public class TestRunnerTests
{
    [Test]
    public async Task A_run_in_which_every_test_is_skipped_does_not_pass()
    {
        Require.That(Path.GetFileName(Environment.ProcessPath) == "dotnet", "needs the tests to run under dotnet");
        string[] tests = [Environment.ProcessPath!, typeof(Report).Assembly.Location];

        (int code, string output, _) = await HostProcess.CaptureAsync([
            "env",
            "-u",
            "PTY_TEST_ACCOUNT",
            "PTY_TEST_SECOND_RUN=1",
            .. tests,
            "Survey",
        ]);

        Assert.That(code, Is.EqualTo(Report.AllSkipped));
        Assert.That(output, Does.Match(@"^SKIPPED \d+: needs .*\n0 passed, 0 failed, [1-9]\d* skipped\n$"));
    }
}

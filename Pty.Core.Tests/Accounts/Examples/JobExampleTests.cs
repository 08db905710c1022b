using System.Text.RegularExpressions;

namespace Pty.Core.Tests.Accounts.Examples;

[Explicit, CancelAfter(120_000)]
public partial class JobExampleTests
{
    [GeneratedRegex(@"daemon (\d+)\r\n")]
    private static partial Regex Daemon { get; }

    [Test]
    public async Task It_shows_coloured_lines_the_limits_and_the_usage()
    {
        (int code, string output, _) = await HostProcess.CaptureAsync(
            Example.Command(
                "job",
                "100",
                "sh",
                "-c",
                "ls -d --color=auto /usr; ulimit -n; dd if=/dev/zero of=/dev/null bs=200M count=1; exit 3"
            )
        );

        Assert.That(code, Is.EqualTo(3));
        Assert.That(
            output,
            Does.Match(@"(?s)\] \e\[.*/usr.*\] 1024\n.*exit code 3\nCPU time: \d.*Peak memory: 20\d MiB")
        );
    }

    [Test]
    public async Task After_the_time_out_the_job_cleans_up()
    {
        (int code, string output, _) = await HostProcess.CaptureAsync(
            Example.Command("job", "3", "sh", "-c", "trap 'echo cleaned up; exit 1' TERM; sleep 600 & wait")
        );

        Assert.That(code, Is.EqualTo(124));
        Assert.That(output, Does.Contain("cleaned up\nTimed out after 3 s: exit code 1"));
    }

    [Test]
    public async Task No_process_survives_when_the_runner_is_killed()
    {
        await using var runner = PtyProcess.Start(
            Example.StartInfo("job", "600", "sh", "-c", "setsid -f sh -c 'echo daemon $$; exec sleep 600'; sleep 600")
        );
        int daemon = SystemProbe.Number(
            (await new Conversation(runner.Stream).ExpectAsync(Daemon, Deadline)).Groups[1]
        );
        Assert.That(SystemProbe.IsRunning(daemon));

        runner.Kill();

        await Until(() => !SystemProbe.IsRunning(daemon));
    }
}

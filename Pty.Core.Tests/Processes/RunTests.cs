using System.IO.Pipes;
using System.Runtime.InteropServices;

namespace Pty.Core.Tests.Processes;

[CancelAfter(40_000)]
[NonParallelizable]
public class RunTests
{
    [Test]
    public async Task It_returns_the_status_the_bytes_and_the_text()
    {
        PtyResult result = await PtyProcess.RunAsync(Shell(@"printf 'é\377\n'; exit 4"), Deadline);

        Assert.That(result.Output.ToArray(), Is.EqualTo(new byte[] { 0xc3, 0xa9, 0xff, 13, 10 }));
        Assert.That((result.Text, result.Status), Is.EqualTo(("é\uFFFD\r\n", Exited(4))));
    }

    [Test]
    public async Task It_does_not_wait_for_a_background_job_and_the_shell_is_reaped()
    {
        LeakCheck leaks = await LeakCheck.BeginAsync();

        string[] lines = (await OutputOf(Shell("trap '' HUP; sleep 60 & echo hi; echo $!"))).Split('\n');

        Assert.That((lines[0], SystemProbe.IsRunning(SystemProbe.Number(lines[1]))), Is.EqualTo(("hi", true)));
        using var job = System.Diagnostics.Process.GetProcessById(SystemProbe.Number(lines[1]));
        job.Kill();
        leaks.AssertNone();
    }

    [Test]
    public async Task Nothing_is_lost_when_a_job_keeps_the_terminal_open()
    {
        for (int run = 0; run < Rounds(100); run++)
        {
            // The job ends when this pipe closes. A read of the terminal could fail with EIO, and cat would print that.
            using var pipe = new AnonymousPipeServerStream(PipeDirection.Out);
            using SafeHandle readEnd = pipe.ClientSafePipeHandle;
            PtyStartInfo script = Shell("trap '' HUP; cat <&3 & exec head -c 100000 /dev/zero");
            script.Descriptors[3] = readEnd;

            PtyResult result = await PtyProcess.RunAsync(script, Deadline);

            Assert.That(result.Output.Length, Is.EqualTo(100_000), $"run {run}");
        }
    }

    [Test]
    public async Task It_does_not_wait_for_a_job_that_never_stops_writing() =>
        Assert.That(await OutputOf(Shell("trap '' HUP; yes & sleep 0.05; echo mine")), Does.Contain("mine"));

    [Test]
    public async Task Output_after_the_child_reopens_its_terminal_is_kept()
    {
        PtyResult result = await PtyProcess.RunAsync(
            Shell("exec 0<&- 1>&- 2>&-; sleep 0.1; head -c 200000 /dev/zero >/dev/tty"),
            Deadline
        );

        Assert.That((result.Output.Length, result.Status), Is.EqualTo((200_000, Exited(0))));
    }

    [Test]
    public async Task Cancelling_ends_the_child_first()
    {
        LeakCheck leaks = await LeakCheck.BeginAsync();
        using var cancel = new CancellationTokenSource();
        Task run = PtyProcess.RunAsync(Shell("trap '' HUP; exec sleep 60"), cancel.Token);

        cancel.Cancel();

        Assert.That((await FailureOf<OperationCanceledException>(run)).CancellationToken, Is.EqualTo(cancel.Token));
        leaks.AssertNone();
    }

    [Test]
    public async Task Past_OutputLimit_the_child_is_ended_and_the_error_names_the_limit()
    {
        LeakCheck leaks = await LeakCheck.BeginAsync();

        PtyRunException failure = await FailureOf<PtyRunException>(
            PtyProcess.RunAsync(new PtyStartInfo("yes") { OutputLimit = 100_000 }, Deadline)
        );

        Assert.That(failure.Message, Does.Contain("'yes'").And.Contain("OutputLimit, 100000 bytes"));
        Assert.That(
            (failure.Result.Output.Length, failure.Result.Status),
            Is.EqualTo((100_000, KilledBy(Signal.SIGTERM)))
        );
        leaks.AssertNone();
    }

    [Test]
    public async Task Exactly_OutputLimit_is_allowed()
    {
        Assert.That(await OutputOf(new PtyStartInfo("printf", "12345") { OutputLimit = 5 }), Is.EqualTo("12345"));
        await FailureOf<PtyRunException>(
            PtyProcess.RunAsync(new PtyStartInfo("printf", "12345") { OutputLimit = 4 }, Deadline)
        );
    }
}

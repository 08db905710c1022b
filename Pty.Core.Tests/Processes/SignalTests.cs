namespace Pty.Core.Tests.Processes;

[CancelAfter(30_000)]
public class SignalTests
{
    [Test]
    public async Task Exit_137_and_death_by_SIGKILL_are_told_apart()
    {
        await using PtyProcess exits = PtyProcess.Start(Shell("exit 137"));
        await using PtyProcess killed = PtyProcess.Start("sleep", "60");
        Assert.That(killed.ExitStatus, Is.Null);

        killed.Kill();

        Assert.That(exits.WaitForExit(), Is.EqualTo(new ExitStatus(137, null)));
        Assert.That(await killed.WaitForExitAsync(Deadline), Is.EqualTo(new ExitStatus(null, Signal.SIGKILL)));
        Assert.That(killed.SendSignal(Signal.SIGTERM), Is.False);
    }

    [Test]
    public void Only_code_0_is_success_and_a_status_reads_well()
    {
        ExitStatus[] statuses = [Exited(0), Exited(1), KilledBy(Signal.SIGTERM), default];

        Assert.That(
            string.Join(", ", statuses.Select(status => $"{status}: {status.Success}")),
            Is.EqualTo("exit code 0: True, exit code 1: False, killed by SIGTERM: False, unknown: False")
        );
    }

    [Test]
    public async Task Ctrl_C_interrupts_the_child()
    {
        await using PtyProcess child = PtyProcess.Start("sleep", "60");

        await child.TypeAsync("\x03");

        Assert.That(await child.WaitForExitAsync(Deadline), Is.EqualTo(KilledBy(Signal.SIGINT)));
    }

    [Test]
    public async Task Ctrl_Z_stops_a_shells_foreground_job()
    {
        await using PtyProcess shell = PtyProcess.Start("sh", "-i");
        await shell.TypeAsync("sleep 60\r");
        await Until(() => shell.Terminal.ForegroundProcessName == "sleep");
        int job = shell.Terminal.ForegroundProcessGroup!.Value;

        await shell.TypeAsync("\x1a");

        await shell.ReadUntilAsync("Stopped");
        Assert.That(SystemProbe.Status(job, "State"), Does.StartWith("T"));
    }

    [Test]
    public async Task Resizing_signals_the_child()
    {
        await using PtyProcess child = PtyProcess.Start(
            Shell("trap 'stty size; exit' WINCH; echo ready; while :; do sleep 0.05; done")
        );
        await child.ReadUntilAsync("ready\r\n");

        child.Terminal.Size = new WindowSize(120, 40);

        Assert.That(await child.ReadUntilAsync("\r\n"), Is.EqualTo("40 120"));
    }

    [Test]
    public async Task A_child_that_is_stopped_and_continued_has_not_exited()
    {
        await using PtyProcess cat = StartRaw("cat");
        Task<ExitStatus> exit = cat.WaitForExitAsync(Deadline);

        cat.SendSignal(Signal.SIGSTOP);
        await Until(() => SystemProbe.Status(cat.Id, "State")![0] == 'T');
        Assert.That(cat.ExitStatus, Is.Null);
        cat.SendSignal(Signal.SIGCONT);
        await cat.TypeAsync("back.");
        await cat.ReadUntilAsync("back.");

        Assert.That((cat.ExitStatus, exit.IsCompleted), Is.EqualTo(((ExitStatus?)null, false)));
        cat.SendSignal(Signal.SIGTERM);
        Assert.That(await exit, Is.EqualTo(KilledBy(Signal.SIGTERM)));
    }

    [Test]
    public async Task A_number_that_is_no_signal_is_refused([Values(-1, 0, 65)] int number)
    {
        await using PtyProcess child = PtyProcess.Start("sleep", "60");

        Assert.Throws<ArgumentOutOfRangeException>(() => child.SendSignal((Signal)number));
    }

    [Test]
    public void No_pid_that_means_many_processes_can_be_signalled_or_awaited([Values(-1, 0, 1)] int pid) =>
        Assert.Throws<ArgumentOutOfRangeException>(() => Core.Interop.ProcessHandle.ForChild(pid, -1));

    [Test]
    public async Task Cancelling_a_wait_leaves_the_child_running()
    {
        await using PtyProcess child = PtyProcess.Start("sleep", "60");
        using var cancel = new CancellationTokenSource();
        Task wait = child.WaitForExitAsync(cancel.Token);

        cancel.Cancel();

        await FailureOf<OperationCanceledException>(wait);
        Assert.That(SystemProbe.IsRunning(child.Id), Is.True);
    }

    [Test]
    public async Task A_wait_that_follows_brief_children_outlasts_them_and_never_ends_on_the_event_loop()
    {
        for (int round = 0; round < 10; round++)
        {
            await using var brief = PtyProcess.Start("true");
            Assert.That(await brief.WaitForExitAsync(), Is.EqualTo(Exited(0)));

            await using var slow = PtyProcess.Start(Shell("sleep 0.02; exit 3"));
            Task<ExitStatus> exit = slow.WaitForExitAsync();
            Task<string?> thread = exit.ContinueWith(
                _ => Thread.CurrentThread.Name,
                Deadline,
                TaskContinuationOptions.ExecuteSynchronously,
                TaskScheduler.Default
            );
            Assert.That(await thread, Is.Not.EqualTo("Pty.Core events"));
            Assert.That(await exit, Is.EqualTo(Exited(3)));
        }
    }
}

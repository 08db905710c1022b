namespace Pty.Core.Tests.Processes;

[CancelAfter(30_000)]
[NonParallelizable]
public class DisposeTests
{
    [Test]
    public async Task Dispose_hangs_the_child_up_and_a_pending_wait_gets_its_status()
    {
        LeakCheck leaks = await LeakCheck.BeginAsync();
        PtyProcess child = PtyProcess.Start("sleep", "60");
        Task<ExitStatus> exit = child.WaitForExitAsync(Deadline);

        child.Dispose();

        Assert.That(await exit, Is.EqualTo(KilledBy(Signal.SIGHUP)));
        leaks.AssertNone();
    }

    [Test]
    public async Task A_child_that_ignores_SIGHUP_is_gone_after_DisposeAsync_and_so_is_its_command()
    {
        PtyProcess child = PtyProcess.Start(Shell("trap '' HUP; sh -c 'echo $$; exec sleep 60'; true"));
        int command = await child.ReadNumberAsync();

        child.Dispose();
        Assert.That(SystemProbe.IsRunning(child.Id), Is.True, "Dispose must neither block nor kill at once.");
        await child.DisposeAsync();

        Assert.That((child.ExitStatus, SystemProbe.Exists(child.Id)), Is.EqualTo((KilledBy(Signal.SIGKILL), false)));
        await Until(() => !SystemProbe.IsRunning(command));
    }

    [Test]
    public async Task A_child_gets_time_to_clean_up()
    {
        PtyProcess child = PtyProcess.Start(
            Shell("trap 'sleep 0.1; exit 9' HUP; echo ready; while :; do sleep 0.05; done")
        );
        await child.ReadUntilAsync("ready");

        await child.DisposeAsync();

        Assert.That(child.ExitStatus, Is.EqualTo(Exited(9)));
    }

    [Test]
    public async Task Disposing_the_stream_hangs_up_and_the_exit_can_still_be_awaited()
    {
        await using PtyProcess child = PtyProcess.Start("sleep", "60");

        new StreamReader(child.Terminal.Stream).Dispose();

        Assert.That(await child.WaitForExitAsync(Deadline), Is.EqualTo(KilledBy(Signal.SIGHUP)));
    }

    [Test]
    public async Task Later_use_throws()
    {
        PtyProcess child = PtyProcess.Start("true");

        await child.DisposeAsync();
        await child.DisposeAsync();

        Assert.Throws<ObjectDisposedException>(() => child.Kill());
        Assert.Throws<ObjectDisposedException>(() => child.SendSignal(Signal.SIGTERM));
        Assert.Throws<ObjectDisposedException>(() => child.WaitForExit());
        await FailureOf<ObjectDisposedException>(child.WaitForExitAsync(Deadline));
        await FailureOf<ObjectDisposedException>(child.AttachAsync(null, Deadline));
    }
}

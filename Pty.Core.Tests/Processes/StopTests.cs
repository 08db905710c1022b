namespace Pty.Core.Tests.Processes;

/// <summary>Signalling sets of processes, stopping gracefully, and what is known after the exit.</summary>
[CancelAfter(120_000)]
public class StopTests
{
    private static readonly TimeSpan Hour = TimeSpan.FromHours(1);

    [TestCase(SignalTarget.Process, "leader")]
    [TestCase(SignalTarget.ProcessGroup, "leader member")]
    [TestCase(SignalTarget.ForegroundGroup, "foreground")]
    [TestCase(SignalTarget.Session, "leader member background foreground")]
    public async Task A_signal_reaches_exactly_its_target(SignalTarget target, string expected)
    {
        await using var child = PtyProcess.Start(
            Bash("sleep 60 & echo $!; set -m; sleep 60 & echo $!; sh -c 'echo $$; exec sleep 60'; sleep 60")
        );
        var pids = new Dictionary<string, int> { ["leader"] = child.Id };
        foreach (string name in (string[])["member", "background", "foreground"])
        {
            pids[name] = await child.ReadNumberAsync();
        }

        // Stopping the foreground job would make the shell take the terminal back, so the shell is stopped first.
        bool isForeground = target == SignalTarget.ForegroundGroup;
        child.SendSignal(isForeground ? Signal.SIGSTOP : Signal.SIGCONT);
        Assert.That(child.SendSignal(Signal.SIGSTOP, target));

        await Until(() => expected.Split(' ').All(IsStopped));
        Assert.That(pids.Keys.Where(IsStopped).Except(isForeground ? ["leader"] : []), Is.EqualTo(expected.Split(' ')));
        await child.StopAsync(TimeSpan.Zero, cancellationToken: Deadline);
        Assert.That(child.SendSignal(Signal.SIGTERM, target), Is.False);

        bool IsStopped(string name) => SystemProbe.Status(pids[name], "State")![0] == 'T';
    }

    [Test]
    public async Task StopAsync_lets_every_process_clean_up_even_a_stopped_one_and_then_returns()
    {
        using var folder = new TempFolder();
        const string Job =
            "trap '' HUP; trap 'sleep .2; echo done >\"$0\"; exit' TERM; echo $$; kill -STOP $$; while :; do sleep .05; done";
        await using var child = PtyProcess.Start(
            Bash("set -m; sh -c \"$1\" \"$2\" & exec sleep 60", Job, folder["log"])
        );
        int job = await child.ReadNumberAsync();
        await Until(() => SystemProbe.Status(job, "State")![0] == 'T');

        Assert.That(await child.StopAsync(Hour, cancellationToken: Deadline), Is.EqualTo(KilledBy(Signal.SIGTERM)));
        Assert.That((File.ReadAllText(folder["log"]), SystemProbe.IsRunning(job)), Is.EqualTo(("done\n", false)));
    }

    [Test]
    public async Task What_ignores_the_signal_is_killed_after_the_grace_period_or_on_cancellation([Values] bool cancel)
    {
        await using var child = PtyProcess.Start(Shell("trap '' TERM HUP; sleep 60 & echo $!; wait"));
        int job = await child.ReadNumberAsync();

        Task stopping = child.StopAsync(
            cancel ? Hour : TimeSpan.FromMilliseconds(50),
            Signal.SIGTERM,
            new CancellationToken(cancel)
        );
        await (cancel ? FailureOf<OperationCanceledException>(stopping) : stopping);

        Assert.That((child.ExitStatus, SystemProbe.IsRunning(job)), Is.EqualTo((KilledBy(Signal.SIGKILL), false)));
    }

    [Test]
    public async Task With_a_grace_period_a_cancelled_run_cleans_up()
    {
        using var folder = new TempFolder();
        PtyStartInfo startInfo = Shell(
            "trap 'seq 50000; echo done >\"$1\"; exit 3' TERM; : >\"$1\"; while :; do sleep .05; done",
            folder["log"]
        );
        startInfo.GracePeriod = Hour;
        using var cancel = new CancellationTokenSource();
        Task run = PtyProcess.RunAsync(startInfo, cancel.Token);
        await Until(() => File.Exists(folder["log"]));

        await cancel.CancelAsync();

        await FailureOf<OperationCanceledException>(run);
        Assert.That(File.ReadAllText(folder["log"]), Is.EqualTo("done\n"));
    }

    [Test]
    public async Task With_a_grace_period_a_time_out_sends_SIGTERM()
    {
        PtyResult result = await PtyProcess.RunAsync(
            new PtyStartInfo("sleep", "60") { Timeout = TimeSpan.Zero, GracePeriod = Hour },
            Deadline
        );

        Assert.That((result.TimedOut, result.Status), Is.EqualTo((true, KilledBy(Signal.SIGTERM))));
    }

    [Test]
    public void WaitForExit_with_a_time_out_says_whether_the_child_has_exited()
    {
        using var child = PtyProcess.Start("sleep", "60");
        Assert.That(
            (child.WaitForExit(TimeSpan.FromMilliseconds(1)), child.HasExited, child.Usage is null),
            Is.EqualTo((false, false, true))
        );

        child.Kill();

        Assert.That((child.WaitForExit(TimeSpan.MaxValue), child.HasExited), Is.EqualTo((true, true)));
        Assert.That(() => child.WaitForExit(-Hour), Throws.InstanceOf<ArgumentOutOfRangeException>());
    }

    [Test]
    public async Task A_core_dump_is_reported()
    {
        using var folder = new TempFolder();
        Require.That(
            File.ReadAllText("/proc/sys/kernel/core_pattern") is [not ('|' or '/' or '@'), ..],
            "needs core dumps in the working directory"
        );
        PtyStartInfo startInfo = Shell("ulimit -c $(ulimit -Hc); kill -SEGV $$");
        startInfo.WorkingDirectory = folder.Path;

        ExitStatus status = (await PtyProcess.RunAsync(startInfo, Deadline)).Status;

        Assert.That(status.CoreDumped, Is.EqualTo(Directory.GetFiles(folder.Path).Length > 0));
        Assert.That(status.Signal, Is.EqualTo(Signal.SIGSEGV));
    }

    [Test]
    public Task Usage_is_the_childs_own_and_never_the_hosts([Values("plain", "contained")] string how)
    {
        Require.NoEmulator("the host is too large");
        return new HostProcess { Isolated = false }.AssertAsync(Resources.UsageIsTheChildsOwn, how);
    }
}

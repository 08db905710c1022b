namespace Pty.Core.Tests.Processes;

/// <summary>Stopping reaches the session and every descendant of a member, as Process.Kill(true) does.</summary>
[CancelAfter(120_000)]
public class TreeTests
{
    private static readonly TimeSpan Long = TimeSpan.FromMinutes(5);

    [Test]
    public async Task A_descendant_in_another_session_ends([Values] bool isKilled)
    {
        await using var child = PtyProcess.Start(Shell("setsid -w sh -c 'echo $$; exec sleep 60'; :"));
        int descendant = await child.ReadNumberAsync();

        if (isKilled)
        {
            child.Kill(entireProcessTree: true);
        }
        else
        {
            await child.StopAsync(Long, cancellationToken: Deadline);
        }

        await Until(() => !SystemProbe.IsRunning(descendant));
    }

    [Test]
    public async Task A_process_that_a_trap_starts_after_the_leaders_exit_ends()
    {
        using var folder = new TempFolder();
        const string Job = """
            trap 'while kill -0 $PPID; do sleep 0.01; done; sleep 0.03; sleep 60 & echo $! >"$0"; exit' TERM
            trap '' HUP; exec >/dev/null 2>&1 3>/dev/tty; echo >&3; exec 3>&-
            while :; do sleep 0.01; done
            """;
        await using var child = PtyProcess.Start(Shell("sh -c \"$1\" \"$2\" & wait", Job, folder["pid"]));
        await child.ReadUntilAsync("\n");
        using var endGrace = new CancellationTokenSource();

        Task stopping = child.StopAsync(Long, cancellationToken: endGrace.Token);
        await Until(() => File.Exists(folder["pid"]) && File.ReadAllText(folder["pid"]).EndsWith('\n'));
        await endGrace.CancelAsync();

        await FailureOf<OperationCanceledException>(stopping);
        Assert.That(SystemProbe.IsRunning(SystemProbe.Number(File.ReadAllText(folder["pid"]))), Is.False);
    }

    [Test]
    public async Task A_process_whose_main_thread_has_exited_gets_the_signal_and_its_time()
    {
        Require.Program("python3");
        const string Program = """
            import ctypes, os, signal, threading, time
            signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGTERM, signal.SIGHUP])
            def work():
                signal.sigwait([signal.SIGTERM]); time.sleep(0.2); print("cleaned up", flush=True); os._exit(0)
            threading.Thread(target=work).start()
            print(os.getpid(), flush=True)
            ctypes.CDLL(None).pthread_exit(0)
            """;
        await using var child = PtyProcess.Start(Shell("set -m; python3 -c \"$1\" & wait", Program));
        int job = await child.ReadNumberAsync();
        await Until(() => SystemProbe.Status(job, "State")![0] == 'Z');

        await child.StopAsync(Long, cancellationToken: Deadline);

        await child.ReadUntilAsync("cleaned up");
    }

    [Test]
    public async Task Start_honours_its_time_out_and_signal()
    {
        await using var child = PtyProcess.Start(
            new PtyStartInfo("sleep", "60") { Timeout = TimeSpan.FromMilliseconds(50), StopSignal = Signal.SIGINT }
        );

        Assert.That(
            (await child.WaitForExitAsync(Deadline), child.TimedOut),
            Is.EqualTo((KilledBy(Signal.SIGINT), true))
        );
    }

    [Test]
    public async Task Disposal_waits_for_the_grace_period([Values] bool inShell)
    {
        using var folder = new TempFolder();
        string script = $"trap 'sleep 2.3; touch {folder["done"]}; exit' HUP; echo ready; while :; do sleep 0.05; done";
        PtyStartInfo startInfo = inShell ? new PtyStartInfo("bash") : Shell(script);
        startInfo.GracePeriod = Long;

        if (inShell)
        {
            await using ShellSession shell = await ShellSession.StartAsync(startInfo, Deadline);
            await shell.RunAsync(Quoted("sh", "-c", script), new ShellWait { Until = new("ready") }, Deadline);
        }
        else
        {
            await using var child = PtyProcess.Start(startInfo);
            await child.ReadUntilAsync("ready");
        }

        Assert.That(File.Exists(folder["done"]));
    }

    [Test]
    public async Task A_setting_that_cannot_be_honoured_is_refused()
    {
        using var pair = PtyPair.Open();
        var withInput = new PtyStartInfo("bash") { Input = "" };

        Assert.That(() => PtyProcess.Start(withInput), Throws.ArgumentException.With.Message.Contains("RunAsync"));
        Assert.That(() => HeadlessTerminal.Start(withInput), Throws.ArgumentException);
        await FailureOf<ArgumentException>(ShellSession.StartAsync(withInput));
        Assert.That(
            () => PtyProcess.Start(new PtyStartInfo("true") { OutputLimit = 5 }),
            Throws.ArgumentException.With.Message.Contains("OutputLimit")
        );
        Assert.That(
            () => PtyProcess.Start(new PtyStartInfo("true") { Terminal = Raw }, pair),
            Throws.ArgumentException.With.Message.Contains("PtyPair.Open")
        );
    }
}

namespace Pty.Core.Tests.Processes;

[CancelAfter(120_000)]
public class ContainmentTests
{
    [SetUp]
    public void SkipUnderEmulation() => Require.NoEmulator("there is no PR_SET_CHILD_SUBREAPER");

    [Test]
    public async Task No_descendant_survives(
        [Values("dispose", "kill", "stop", "signal")] string how,
        [Values] bool afterExit
    )
    {
        (PtyProcess child, int[] descendants) = await Containing.StartDaemonsAsync();
        if (afterExit)
        {
            await child.TypeAsync("\r");
            Assert.That(await child.WaitForExitAsync(Deadline), Is.EqualTo(Exited(7)));
        }

        Assert.That(descendants.All(SystemProbe.IsRunning));
        switch (how)
        {
            case "dispose":
                await child.DisposeAsync();
                Assert.That(descendants.Where(SystemProbe.Exists), Is.Empty);
                break;
            case "kill":
                child.Kill(entireProcessTree: true);
                break;
            case "stop":
                await child.StopAsync(TimeSpan.FromHours(1), cancellationToken: Deadline);
                Assert.That(descendants.Where(SystemProbe.Exists), Is.Empty);
                break;
            default:
                Assert.That(child.SendSignal(Signal.SIGTERM, SignalTarget.Session));
                break;
        }

        await Until(() => !descendants.Any(SystemProbe.Exists));
        await child.DisposeAsync();
    }

    [Test]
    public async Task No_descendant_survives_a_host_that_dies_of_SIGKILL()
    {
        (int code, string output, _) = await HostProcess.CaptureAsync(
            HostProcess.Command(Containing.StartDaemonsAndDie)
        );
        int[] descendants = Array.ConvertAll(output.Split(' '), SystemProbe.Number);

        Assert.That((code, descendants.Length), Is.EqualTo((137, 4)));
        await Until(() => !descendants.Any(SystemProbe.IsRunning));
    }

    [Test]
    public async Task The_supervisor_has_its_own_memory_and_command_line()
    {
        await using var child = PtyProcess.Start(new PtyStartInfo("cat") { ContainDescendants = true });
        string supervisor = $"/proc/{SystemProbe.Status(child.Id, "PPid")}";

        Assert.That(File.ReadAllText($"{supervisor}/cmdline"), Is.EqualTo("pty-keeper\0"));
        Assert.That(File.ReadAllText($"{supervisor}/maps"), Does.Not.Contain(".so"));
    }

    [Test]
    public async Task A_plain_leader_executes_nothing_and_has_given_up_its_system_calls()
    {
        string[] leader = (await OutputOf(Shell("readlink /proc/$PPID/exe; grep ^Seccomp: /proc/$PPID/status"))).Split(
            '\n'
        );

        Assert.That(leader, Is.EqualTo([Environment.ProcessPath, "Seccomp:\t2"]));
    }

    [Test]
    public async Task It_works_for_a_run_a_headless_terminal_and_a_shell()
    {
        const string Daemon = "setsid -f sh -c 'echo $$; exec sleep 60 >&-' | cat";
        static PtyStartInfo Contained(params string[] command) =>
            new(command[0], command[1..]) { ContainDescendants = true };
        List<string> pids = [await OutputOf(Contained("sh", "-c", Daemon))];
        await using (var terminal = HeadlessTerminal.Start(Contained("sh", "-c", Daemon)))
        {
            await terminal.WaitForExitAsync(Deadline);
            pids.Add(terminal.Screen.Text);
        }

        await using (ShellSession shell = await ShellSession.StartAsync(Contained("bash"), Deadline))
        {
            pids.Add((await shell.RunAsync(Daemon, Deadline)).ExactText.TrimEnd());
            Assert.That(SystemProbe.IsRunning(SystemProbe.Number(pids[^1])));
        }

        Assert.That(pids.Select(SystemProbe.Number).Where(SystemProbe.Exists), Is.Empty);
    }
}

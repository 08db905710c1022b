using System.Diagnostics;

namespace Pty.Core.TestHost;

/// <summary>
/// Hosts whose children would be reaped behind the library's back, on a kernel that keeps no record of that.
/// </summary>
public static class Supervision
{
    public static async Task FourHundredAtOnce()
    {
        // From now on the runtime reaps, as pid 1.
        Process.Start("true").Dispose();
        PtyResult[] results = await Task.WhenAll(
            Enumerable.Range(0, 400).Select(i => Task.Run(() => PtyProcess.RunAsync(Shell($"exit {i % 256}"))))
        );

        Assert.That(
            results.Select(result => result.Status),
            Is.EqualTo(Enumerable.Range(0, 400).Select(i => Exited(i % 256)))
        );
        await Until(() => SystemProbe.ChildIds.Length == 0);
    }

    public static async Task SupervisorIsOutOfTheWay()
    {
        await Basics.ChildrenStartCleanAndEndRight();

        // The supervisor must not mind that the thread which made it, and that thread's errno, are gone.
        PtyProcess? started = null;
        var thread = new Thread(() => started = PtyProcess.Start(Shell("echo $$; exec sleep 60")));
        thread.Start();
        thread.Join();
        await using PtyProcess child = started!;
        int supervisor = ParentOf(child);

        Assert.That(await child.ReadNumberAsync(), Is.EqualTo(child.Id));
        Assert.That(supervisor, Is.Not.EqualTo(Environment.ProcessId));
        Assert.That(
            Directory
                .GetFileSystemEntries($"/proc/{supervisor}/fd")
                .Select(link => new FileInfo(link).LinkTarget!.Split(':')[0]),
            Is.EquivalentTo(["socket", "anon_inode"])
        );
        Assert.That(new FileInfo($"/proc/{supervisor}/cwd").LinkTarget, Is.EqualTo("/"));

        child.SendSignal(Signal.SIGSTOP);
        await Until(() => SystemProbe.Status(child.Id, "State")![0] == 'T');
        Assert.That(child.ExitStatus, Is.Null);
        child.Kill();
        Assert.That(await child.WaitForExitAsync(), Is.EqualTo(KilledBy(Signal.SIGKILL)));
        await child.DisposeAsync();
        Assert.That((SystemProbe.Exists(supervisor), SystemProbe.Exists(child.Id)), Is.EqualTo((false, false)));
    }

    public static async Task ProgramOutlivesAKilledSupervisor()
    {
        await using PtyProcess child = PtyProcess.Start("cat");
        int supervisor = ParentOf(child);
        Process.GetProcessById(supervisor).Kill();
        await Until(() => !SystemProbe.Exists(supervisor));

        await child.TypeAsync("alive\r");
        await child.ReadUntilAsync("alive\r\nalive");
        Assert.That(child.ExitStatus, Is.Null);
        child.Kill();
        await child.WaitForExitAsync();
    }

    /// <summary>
    /// Starts a child that ignores the hang-up, prints its supervisor's pid, and dies with no clean-up.
    /// </summary>
    public static async Task DieAbruptly()
    {
        PtyProcess child = PtyProcess.Start(Shell("trap '' HUP; echo; exec sleep 60"));
        await child.ReadUntilAsync("\n");
        Console.WriteLine(ParentOf(child));
        Process.GetCurrentProcess().Kill();
    }

    /// <summary>Arguments: the command that runs <see cref="DieAbruptly"/>.</summary>
    public static async Task SupervisorEndsWithItsHost(string[] command)
    {
        PtyResult host = await PtyProcess.RunAsync(
            new PtyStartInfo(command[0], command[1..]) { Environment = { ["TERM"] = "dumb" } }
        );
        Assert.That(host.Status, Is.EqualTo(KilledBy(Signal.SIGKILL)), host.Text);
        await Until(() => !SystemProbe.IsRunning(SystemProbe.Number(host.Text)));
    }

    public static async Task NoSupervisor()
    {
        await using PtyProcess child = PtyProcess.Start("cat");
        Assert.That(ParentOf(child), Is.EqualTo(Environment.ProcessId));
    }

    private static int ParentOf(PtyProcess child) => SystemProbe.Number(SystemProbe.Status(child.Id, "PPid")!);
}

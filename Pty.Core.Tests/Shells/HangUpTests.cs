namespace Pty.Core.Tests.Shells;

/// <summary>What becomes of a session's jobs when its host is killed.</summary>
[CancelAfter(60_000)]
public class HangUpTests
{
    private const string Jobs = "./job 600 & (./job 600; :) & nohup ./kept 60 &>/dev/null & setsid ./kept 60";

    // Hanging these up takes long enough for the terminal's own hang-up to come meanwhile.
    private const string ManyJobs = "for _ in {1..50}; do ./job 600 & done; ";

    [TestCase(Jobs)]
    [TestCase(ManyJobs + Jobs)]
    [TestCase(Jobs, "echo busy; ./job 600")]
    [TestCase("set -e; trap 'echo $? >trapped' EXIT; " + Jobs)]
    [TestCase("trap 'echo $? >trapped' EXIT", Jobs, "echo busy; ./job 600")]
    public async Task Jobs_get_SIGHUP_unless_they_were_detached(params string[] commands)
    {
        using var folder = new TempFolder();
        string setUp = $"cd {folder.Path}; cp /bin/sleep job; cp /bin/sleep kept";
        string[] command = HostProcess.Command(WaitDetection.RunsUntilKilled, ["bash", setUp, .. commands]);
        await using PtyProcess host = PtyProcess.Start(command[0], command[1..]);
        await host.ReadUntilAsync("ready");
        await Until(() =>
            SystemProbe.CountRunning(folder["job"]) >= 2 && SystemProbe.CountRunning(folder["kept"]) == 2
        );

        host.Kill();
        await Until(() => SystemProbe.CountRunning(folder["job"]) == 0);
        await Until(() => File.Exists(folder["trapped"]) == commands[0].Contains("trap"));

        int[] kept = SystemProbe.Running(folder["kept"]);
        Array.ForEach(kept, pid => System.Diagnostics.Process.GetProcessById(pid).Kill());
        Assert.That(kept, Has.Length.EqualTo(2));
    }
}

namespace Pty.Core.Tests.Shells;

/// <summary>What becomes of a session's jobs when its host is killed.</summary>
[CancelAfter(60_000)]
public class HangUpTests
{
    private const string Jobs = "./job 60 & (./job 60; :) & nohup ./kept 60 &>/dev/null & setsid ./kept 60";

    [TestCase(Jobs)]
    [TestCase(Jobs, "echo busy; ./job 60")]
    [TestCase("set -e; trap 'echo $? >trapped' EXIT; " + Jobs)]
    [TestCase("trap 'echo $? >trapped' EXIT", Jobs, "echo busy; ./job 60")]
    public async Task They_are_hung_up_but_for_those_that_were_detached(params string[] commands)
    {
        using var folder = new TempFolder();
        string setUp = $"cd {folder.Path}; cp /bin/sleep job; cp /bin/sleep kept";
        string[] command = HostProcess.Command(Asking.RunsUntilKilled, ["bash", setUp, .. commands]);
        await using PtyProcess host = PtyProcess.Start(command[0], command[1..]);
        await host.ReadUntilAsync("ready");
        await Until(() => Witness.CountRunning(folder["job"]) >= 2 && Witness.CountRunning(folder["kept"]) == 2);

        host.Kill();
        await Until(() => Witness.CountRunning(folder["job"]) == 0);
        await Until(() => File.Exists(folder["trapped"]) == commands[0].Contains("trap"));

        int[] kept = Witness.Running(folder["kept"]);
        Array.ForEach(kept, pid => System.Diagnostics.Process.GetProcessById(pid).Kill());
        Assert.That(kept, Has.Length.EqualTo(2));
    }
}

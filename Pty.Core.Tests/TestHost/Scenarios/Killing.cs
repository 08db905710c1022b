namespace Pty.Core.TestHost;

/// <summary>Scenarios that kill whole sessions.</summary>
public static class Killing
{
    public static async Task BackgroundJobsOfAShell()
    {
        await using PtyProcess bystander = PtyProcess.Start("sleep", "60");
        await using PtyProcess shell = StartRaw(
            "sh",
            "-mc",
            "trap '' HUP; sleep 60 & echo $!; (sleep 60 & echo $!); sleep 60 & kill -STOP $!; echo $!; cat"
        );
        int[] jobs = [await shell.ReadNumberAsync(), await shell.ReadNumberAsync(), await shell.ReadNumberAsync()];
        Assert.That(jobs.Select(job => SystemProbe.Status(job, "NSpgid")), Is.Unique);

        shell.Kill(entireProcessTree: true);

        Assert.That(await shell.WaitForExitAsync(), Is.EqualTo(KilledBy(Signal.SIGKILL)));
        await Until(() => !jobs.Any(SystemProbe.IsRunning));
        Assert.That(bystander.ExitStatus, Is.Null);
    }

    public static async Task PlainKillSparesThem()
    {
        await using PtyProcess shell = StartRaw("sh", "-c", "trap '' HUP; exec 3<&0; cat <&3 & echo ready; wait");
        await shell.ReadUntilAsync("ready\n");

        shell.Kill();
        await shell.WaitForExitAsync();

        await shell.TypeAsync("alive.");
        Assert.That(await shell.ReadUntilAsync("."), Is.EqualTo("alive"));
    }

    public static async Task JobsThatOutliveTheShell()
    {
        // The first is known by the terminal that it holds, the second by being older than the shell's end.
        foreach (
            string script in (string[])
                ["sleep 60 & echo $!", "sleep 60 </dev/null >/dev/null 2>&1 & echo $!; sleep 0.1"]
        )
        {
            await using PtyProcess shell = StartRaw("sh", "-mc", $"trap '' HUP; {script}");
            int job = await shell.ReadNumberAsync();
            await shell.WaitForExitAsync();

            shell.Kill(entireProcessTree: true);

            await Until(() => !SystemProbe.IsRunning(job));
            Assert.That(shell.ExitStatus, Is.EqualTo(Exited(0)));
        }
    }

    public static async Task JobsThatKeepForking()
    {
        for (int run = 0; run < 10; run++)
        {
            await using PtyProcess shell = StartRaw(
                "bash",
                "-mc",
                "trap '' HUP; for i in 1 2 3; do (for j in $(seq 100); do sleep 600 & done; wait) & done; echo; wait"
            );
            await shell.ReadUntilAsync("\n");
            await Task.Delay(run * 3);

            shell.Kill(entireProcessTree: true);

            // The stream ends only when every last one has let go of the slave.
            await shell.ReadToEndAsync();
            Assert.That(await shell.WaitForExitAsync(), Is.EqualTo(KilledBy(Signal.SIGKILL)));
        }
    }
}

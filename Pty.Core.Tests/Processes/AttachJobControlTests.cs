namespace Pty.Core.Tests.Processes;

/// <summary>An attached child that stops.</summary>
[CancelAfter(120_000)]
public class AttachJobControlTests
{
    private static readonly string[] Host = HostProcess.Command(
        Attach.ToTheEnd,
        "/dev/null",
        "sh",
        "-c",
        "echo attached; read line; kill -STOP $$; echo resumed; read line; exit 7"
    );

    [Test]
    public async Task The_host_stops_too_with_its_terminal_restored_and_fg_resumes_both()
    {
        Require.NoEmulator("a process's own /proc/PID/stat is imitated, without its group");

        // Unlike bash, dash does not restore the terminal when a job stops.
        await using var shell = PtyProcess.Start(
            Installed("dash", ["-mc", "\"$@\"; echo \"stopped $?\"; read line; fg", "sh", .. Host])
        );
        await shell.ReadUntilAsync("attached");
        await shell.TypeAsync("\r");

        await shell.ReadUntilAsync("stopped 148");
        Assert.That(shell.Terminal.Attributes, Is.EqualTo(Termios.Default));

        await shell.TypeAsync("\r");
        await shell.ReadUntilAsync("resumed\r\n");
        Assert.That(shell.Terminal.Attributes, Is.EqualTo(Termios.Default.ToRaw()));

        await shell.TypeAsync("\r");
        Assert.That(await shell.WaitForExitAsync(Deadline), Is.EqualTo(Exited(7)));
    }

    [Test]
    public async Task With_no_shell_to_resume_the_host_the_child_is_continued([Values] bool onTerminal)
    {
        if (onTerminal)
        {
            Assert.That(
                (await PtyProcess.RunAsync(new PtyStartInfo("env", Host) { Input = "\n\n" }, Deadline)).Text,
                Does.Contain("resumed")
            );
        }
        else
        {
            Assert.That(
                (await HostProcess.CaptureAsync(["setsid", "-w", .. Host], "\n\n")).Output,
                Does.Contain("resumed")
            );
        }
    }

    [Test]
    public async Task A_child_that_the_host_has_stopped_stays_stopped() =>
        Assert.That(
            (await HostProcess.CaptureAsync(["setsid", "-w", .. HostProcess.Command(Attach.AndStopTheChild)])).Code,
            Is.EqualTo(TestHost.Program.Passed)
        );
}

namespace Pty.Core.TestHost;

/// <summary>What must hold in any host.</summary>
public static class Basics
{
    public static async Task ChildrenStartCleanAndEndRight()
    {
        await using (PtyProcess sleeper = PtyProcess.Start("sleep", "60"))
        {
            AssertClean(sleeper);
            await sleeper.TypeAsync("\x03");
            Assert.That(await sleeper.WaitForExitAsync(Deadline), Is.EqualTo(KilledBy(Signal.SIGINT)));
        }

        foreach (Signal signal in (Signal[])[Signal.SIGHUP, Signal.SIGTERM, Signal.SIGPIPE])
        {
            await using PtyProcess sleeper = PtyProcess.Start("sleep", "60");
            Assert.That(sleeper.SendSignal(signal), Is.True);
            Assert.That(await sleeper.WaitForExitAsync(Deadline), Is.EqualTo(KilledBy(signal)));
        }

        PtyResult result = await PtyProcess.RunAsync(Shell("echo out; echo error >&2; exit 3"), Deadline);
        Assert.That((result.Text, result.Status), Is.EqualTo(("out\r\nerror\r\n", Exited(3))));
        Assert.That(StartFailure(new PtyStartInfo("no-such-program")).Errno, Is.EqualTo(Errors.ENOENT));
    }

    public static void AssertClean(PtyProcess sleeper)
    {
        int pid = sleeper.Id;
        string[] Descriptors() =>
            [
                .. Directory
                    .GetFileSystemEntries($"/proc/{pid}/fd")
                    .Select(link => $"{Path.GetFileName(link)} {new FileInfo(link).LinkTarget}"),
            ];

        // While it starts, the program opens and closes libraries and locales. An inherited descriptor would stay.
        string name = sleeper.Terminal.Name;
        Assert.That(Descriptors, Is.EquivalentTo([$"0 {name}", $"1 {name}", $"2 {name}"]).After(8000, 2));
        Assert.That(SystemProbe.Status(pid, "NSsid"), Is.EqualTo(SystemProbe.Status(pid, "NSpid")));
        Assert.That(SystemProbe.Status(pid, "SigBlk"), Is.EqualTo("0000000000000000"));
        Assert.That(SystemProbe.Status(pid, "SigIgn"), Is.EqualTo("0000000000000000"));
    }

    public static async Task WithoutProc()
    {
        // The runtime needs /proc to start, so it goes only now.
        await OutputOf(new PtyStartInfo("umount", "-l", "/proc"));
        await OutputOf(new PtyStartInfo("mount", "-t", "tmpfs", "none", "/proc"));
        int inheritable = Libc.Copy(Libc.Open("/dev/null"), 9);
        Assert.That(
            await OutputOf(Shell($"{{ true >&{inheritable}; }} 2>/dev/null || echo closed")),
            Is.EqualTo("closed")
        );

        await using PtyProcess child = PtyProcess.Start(Shell("trap '' HUP; sleep 60 & echo ready; wait"));
        await child.ReadUntilAsync("ready");
        Assert.That(child.Terminal.ForegroundProcessName, Is.Null);
        child.Kill(entireProcessTree: true);
        await child.ReadToEndAsync();
        Assert.That(await child.WaitForExitAsync(), Is.EqualTo(KilledBy(Signal.SIGKILL)));
    }
}

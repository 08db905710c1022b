namespace Pty.Core.TestHost;

public static class Login
{
    /// <summary>Argument: the number that the slave has when it is passed.</summary>
    public static void MovesOntoATerminal(string[] arguments)
    {
        int fd = SystemProbe.Number(arguments[0]);
        int report = Libc.Copy(2, 400);
        Assert.That(LibUtil.OpenPty(out int master, out int slave, out string name), Is.Zero);
        Assert.That(Libc.Syscall(292, 24, slave, fd, Libc.O_CLOEXEC), Is.EqualTo((nint)fd)); // dup3

        int result = LibUtil.LoginTty(fd);

        string?[] targets =
        [
            .. Enumerable.Range(0, 3).Select(number => new FileInfo($"/proc/self/fd/{number}").LinkTarget),
        ];
        int[] closeOnExec =
        [
            .. Enumerable.Range(0, 3).Select(number => SystemProbe.OpenFlags(number) & Libc.O_CLOEXEC),
        ];
        Libc.Copy(report, 2);
        Assert.That(result, Is.Zero);
        Assert.That(targets, Is.All.EqualTo(name));
        Assert.That(closeOnExec, Is.All.Zero);
        Assert.That(File.Exists($"/proc/self/fd/{fd}"), Is.EqualTo(fd <= 2));
        Assert.That(
            SystemProbe.Status(Environment.ProcessId, "NSsid"),
            Is.EqualTo(SystemProbe.Status(Environment.ProcessId, "NSpid"))
        );

        byte[] seen = new byte[1];
        Libc.Write(Libc.Open("/dev/tty"), "!"u8);
        Libc.Read(master, seen);
        Assert.That((char)seen[0], Is.EqualTo('!'));

        // Leaving closes the master, which would hang this very process up.
        Libc.InterruptOn((int)Signal.SIGHUP);
    }

    public static async Task RefusesWhatTiocscttyRefuses()
    {
        Errors.AssertFails(LibUtil.LoginTty(-1), Errors.EBADF);
        int file = Libc.Open("/dev/null");
        Errors.AssertFails(LibUtil.LoginTty(file), Errors.ENOTTY);
        Assert.That(Libc.Close(file), Is.Zero, "A failure must leave the descriptor open.");

        await using PtyProcess owner = PtyProcess.Start("sleep", "60");
        Errors.AssertFails(LibUtil.LoginTty(Libc.Open(owner.Terminal.Name)), Errors.EPERM);
    }
}

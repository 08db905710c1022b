using System.Runtime.InteropServices;

namespace Pty.Core.Tests;

/// <summary>The functions that a port of a C program needs beside openpty and forkpty.</summary>
[CancelAfter(60_000)]
public class LibUtilTerminalTests
{
    [Test]
    public void Attributes_and_size_are_those_that_stty_sees([Values] TcSetAction action)
    {
        LibUtil.OpenPty(out int master, out int slave, out string name);
        Termios wanted = Termios.Default with { EraseCharacter = 8 };

        Assert.That(
            (LibUtil.TcSetAttr(slave, action, wanted), LibUtil.TcSetWinSize(master, new WindowSize(101, 33))),
            Is.EqualTo((0, 0))
        );

        Assert.That(
            SystemProbe.Run("stty", "-F", name, "-a"),
            Does.Contain("erase = ^H").And.Contain("rows 33; columns 101")
        );
        Assert.That((LibUtil.TcGetAttr(master, out Termios attributes), attributes), Is.EqualTo((0, wanted)));
        Assert.That((LibUtil.TcGetWinSize(slave, out WindowSize size), size), Is.EqualTo((0, new WindowSize(101, 33))));
        Assert.That((LibUtil.Close(slave), LibUtil.Close(master)), Is.EqualTo((0, 0)));
    }

    [TestCase(TcSetAction.Now, "a\n")]
    [TestCase(TcSetAction.Flush, "b\n")]
    public void Only_Flush_discards_unread_input(TcSetAction action, string firstLine)
    {
        using var pair = PtyPair.Open();
        int slave = (int)pair.Slave.DangerousGetHandle();
        pair.Stream.Write("a\n"u8);
        pair.Stream.ReadExactly(new byte["a\r\n".Length]);

        LibUtil.TcSetAttr(slave, action, pair.Attributes);
        pair.Stream.Write("b\n"u8);

        byte[] line = new byte[2];
        Libc.Read(slave, line);
        Assert.That(System.Text.Encoding.ASCII.GetString(line), Is.EqualTo(firstLine));
    }

    [Test]
    public void WaitPid_waits_for_one_child()
    {
        int pid = LibUtil.ForkPty(out int master, out _, null, null, "sh", ["sh", "-c", "read line; exit 3"]);
        Assert.That(LibUtil.WaitPid(pid, out _, noHang: true), Is.Zero);

        Libc.Write(master, "\n"u8);

        Assert.That((LibUtil.WaitPid(pid, out ExitStatus status), status), Is.EqualTo((pid, Exited(3))));
        LibUtil.Close(master);
    }

    [Test]
    public void Failures_set_errno()
    {
        const int ECHILD = 10;
        using var file = File.OpenHandle("/dev/null");
        static (int, int) Outcome(int result) => (result, Marshal.GetLastPInvokeError());

        Assert.That(Outcome(LibUtil.TcGetAttr((int)file.DangerousGetHandle(), out _)), Is.EqualTo((-1, Errors.ENOTTY)));
        Assert.That(Outcome(LibUtil.TcSetAttr(-1, (TcSetAction)9, default)), Is.EqualTo((-1, Errors.EINVAL)));
        Assert.That(Outcome(LibUtil.TcGetWinSize(-1, out _)), Is.EqualTo((-1, Errors.EBADF)));
        Assert.That(Outcome(LibUtil.Close(-1)), Is.EqualTo((-1, Errors.EBADF)));
        Assert.That(Outcome(LibUtil.WaitPid(0, out _, noHang: true)), Is.EqualTo((-1, Errors.EINVAL)));
        Assert.That(Outcome(LibUtil.WaitPid(Environment.ProcessId, out _)), Is.EqualTo((-1, ECHILD)));
    }

    [Test]
    public void SSH_modes_are_applied_and_unknown_ones_ignored()
    {
        // VERASE ^H, VINTR off, VSTATUS, IUTF8 off, ECHO off, ONLCR off, TTY_OP_OSPEED 9600, and an undefined opcode.
        byte[] modes = Convert.FromHexString(
            "0300000008 01000000ff 1100000014 2a00000000 3500000000 4800000000 8100002580 a0ff".Replace(" ", "")
        );

        Assert.That(
            Termios.Default.WithSshModes(modes),
            Is.EqualTo(
                Termios.Default with
                {
                    EraseCharacter = 8,
                    InterruptCharacter = 0,
                    InputModes = InputModes.ICRNL | InputModes.IXON,
                    Echo = false,
                    OutputModes = OutputModes.OPOST,
                    OutputSpeed = 9600,
                }
            )
        );
        Assert.That(
            () => Termios.Default.WithSshModes([53, 0]),
            Throws.ArgumentException.With.Message.Contains("opcode 53")
        );
    }
}

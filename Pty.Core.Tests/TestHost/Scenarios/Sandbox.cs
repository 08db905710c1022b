namespace Pty.Core.TestHost;

public static class Sandbox
{
    /// <summary>
    /// Executes a command under a filter that refuses pidfds, close_range, clone3 and TIOCGPTPEER.
    /// Arguments: the errno to refuse with, then the command.
    /// </summary>
    public static void Exec(string[] arguments)
    {
        uint refuse = Seccomp.Refuse(SystemProbe.Number(arguments[0]));
        int ioctl = Seccomp.Number(16, 29);
        int result = new Seccomp()
            .On(424, refuse) // pidfd_send_signal
            .On(434, refuse) // pidfd_open
            .On(438, refuse) // pidfd_getfd
            .On(436, refuse) // close_range
            .On(435, Seccomp.Refuse(Errors.ENOSYS)) // clone3: with any other errno, glibc cannot make threads
            .On(Seccomp.Number(56, 220), argument: 0, 0x1000, refuse, anyBit: true) // clone with CLONE_PIDFD
            .On(Seccomp.Number(247, 95), argument: 0, 3, refuse) // waitid on P_PIDFD
            .On(ioctl, argument: 1, 0x5441, Seccomp.Refuse(Errors.ENOTTY)) // TIOCGPTPEER
            .Install();
        Assert.That(result, Is.Zero, "The filter could not be installed.");
        Assert.That(SystemProbe.HasPidfds, Is.False);
        Libc.Execute(arguments[1..]);
    }

    /// <summary>
    /// Executes a command under a filter that hands out pidfds but refuses the calls that use them, as 5.2 and 5.3
    /// nearly do.
    /// </summary>
    public static void ExecWithUselessPidfds(string[] command)
    {
        uint refuse = Seccomp.Refuse(Errors.EPERM);
        Assert.That(
            new Seccomp().On(424, refuse).On(Seccomp.Number(247, 95), argument: 0, 3, refuse).Install(),
            Is.Zero
        );
        Libc.Execute(command);
    }

    /// <summary>
    /// Executes a command on a kernel that has pidfds but keeps no exit status in them, as before 6.15.
    /// </summary>
    public static void ExecWithoutExitRecords(string[] command)
    {
        Assert.That(
            new Seccomp().On(Seccomp.Number(16, 29), argument: 1, 0xc040ff0b, Seccomp.Refuse(Errors.ENOTTY)).Install(),
            Is.Zero
        );
        Libc.Execute(command);
    }

    /// <summary>Executes a command under a filter that kills it for a chown, as systemd's ~@privileged does.</summary>
    public static void ExecWithFatalChown(string[] command)
    {
        const uint KillProcess = 0x80000000;
        Assert.That(new Seccomp().On(Seccomp.Number(260, 54), KillProcess).Install(), Is.Zero);
        Libc.Execute(command);
    }
}

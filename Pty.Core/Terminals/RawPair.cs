using System.Globalization;
using Microsoft.Win32.SafeHandles;
using Pty.Core.Interop;
using static Pty.Core.Interop.Constants;

namespace Pty.Core.Terminals;

/// <summary>A new pty as bare file descriptors. Every pty of the library is opened by <see cref="Open"/>.</summary>
internal readonly record struct RawPair(int Master, int Slave, string Name, SetupFailure[]? Failures)
{
    public const string Multiplexer = "/dev/ptmx";

    private const int Flags = O_RDWR | O_NOCTTY | O_CLOEXEC;

    /// <exception cref="PtyException">Nothing is left open.</exception>
    public static RawPair Open(SetupSteps steps, Termios? attributes, WindowSize? size, bool blockingMaster)
    {
        int master = ReservedFdRange.MoveOut(
            Fd.MoveAboveStdio(Files.Open(Multiplexer, blockingMaster ? Flags : Flags | O_NONBLOCK))
        );
        if (master < 0)
        {
            throw CannotOpen(-master);
        }

        int slave = -1;
        try
        {
            string name = NameOf(PtyException.Check(Tty.GetNumber(master), "get a new terminal's number"));
            SetupFailure[]? failures = null;
            SlavePermissions.Apply(name, steps, owner: null, ref failures);
            PtyException.Check(Tty.Unlock(master), "unlock a new terminal");
            slave = OpenSlave(master, name);

            if ((steps & SetupSteps.Revoke) != 0)
            {
                int result = Tty.HangUp(slave);
                SlavePermissions.Record(ref failures, SetupSteps.Revoke, result);
                if (result == 0)
                {
                    // The hang-up killed this file descriptor too, and reset the attributes.
                    Fd.Close(slave);
                    slave = -1;
                    slave = OpenSlave(master, name);
                }
            }

            if (attributes is { } firstAttributes)
            {
                PtyException.Check(
                    Tty.SetAttributes(slave, firstAttributes.ToKernel()),
                    "set a new terminal's attributes"
                );
            }

            if (size is { } firstSize)
            {
                PtyException.Check(Tty.SetSize(slave, firstSize.ToKernel()), "set a new terminal's size");
            }

            return new RawPair(master, slave, name, failures);
        }
        catch
        {
            Fd.Close(slave);
            Fd.Close(master);
            throw;
        }
    }

    /// <summary>
    /// Sets up a master that was opened elsewhere like one of ours, and returns its slave's name, or "" if it has none
    /// here.
    /// </summary>
    public static string Adopt(SafeFileHandle master)
    {
        const string Action = "take over the master";
        using var lease = new FdLease(master);
        int number = Tty.GetNumber(lease.Fd);
        if (-number is Errno.ENOTTY or Errno.EINVAL or Errno.EBADF or Errno.EIO)
        {
            string what = -number switch
            {
                Errno.EBADF => "it is not open",
                _ when Tty.GetAttributes(lease.Fd, out _) == 0 => "it is a slave or another kind of terminal",
                _ => "it is no terminal at all",
            };
            throw new ArgumentException(
                $"Descriptor {lease.Fd} is not the master of a pseudo-terminal: {what}.",
                nameof(master)
            );
        }

        PtyException.Check(number, Action);
        bool hasName = PtyException.Check(CompareSlave(lease.Fd, NameOf(number)), Action) == 1;

        // A sandbox that refuses this call has no packet mode.
        Tty.SetPacketMode(lease.Fd, isOn: false);
        PtyException.Check(Fd.SetFdFlags(lease.Fd, FD_CLOEXEC), Action);
        PtyException.Check(Fd.SetBlocking(lease.Fd, blocking: false), Action);
        return hasName ? NameOf(number) : "";
    }

    /// <summary>
    /// Returns 1 if the path is this master's slave, 0 if it is not, or -errno. A master from another devpts instance
    /// has a number that names an unrelated pty in ours, or none.
    /// </summary>
    public static int CompareSlave(int master, string name)
    {
        int result = Files.Stat(name, out FileStatus named);
        if (result < 0)
        {
            return result is -Errno.ENOENT or -Errno.EACCES ? 0 : result;
        }

        int peer = Tty.OpenPeer(master, O_PATH | O_CLOEXEC);
        if (peer >= 0)
        {
            result = Files.Stat("", out FileStatus slave, peer);
            Fd.Close(peer);
            return result < 0 ? result : Convert.ToInt32(slave.IsSameFile(named));
        }

        // ENODEV: the master's mount is out of reach.
        return peer == -Errno.ENODEV ? 0 : CompareMultiplexer(master, named);
    }

    /// <summary>
    /// Without TIOCGPTPEER, a master is taken for ours if it came from our /dev/ptmx or /dev/pts/ptmx.
    /// </summary>
    private static int CompareMultiplexer(int master, FileStatus slave)
    {
        int result = Files.Stat("", out FileStatus source, master);
        if (result < 0 || source.Device == slave.Device)
        {
            return result < 0 ? result : 1;
        }

        result = Files.Stat(Multiplexer, out FileStatus ours);
        return result is < 0 and not -Errno.ENOENT ? result : Convert.ToInt32(source.IsSameFile(ours));
    }

    public static string NameOf(int number) => "/dev/pts/" + number.ToString(CultureInfo.InvariantCulture);

    /// <summary>
    /// Returns a file descriptor or -errno. Kernels before 4.13 and some sandboxes can open a slave only by name. After
    /// ENODEV, the name is of another devpts.
    /// </summary>
    public static int TryOpenSlave(int master, string name)
    {
        int peer = Tty.OpenPeer(master, Flags);
        return Fd.MoveAboveStdio(peer is >= 0 or -Errno.ENODEV || name.Length == 0 ? peer : Files.Open(name, Flags));
    }

    public static int OpenSlave(int master, string name) =>
        TryOpenSlave(master, name) switch
        {
            >= 0 and int slave => slave,
            -Errno.ENOENT => throw CannotOpen(Errno.ENOENT),
            -Errno.EIO => throw new PtyException(
                $"Cannot open {name}: it is locked. Call UnlockPt on its master first.",
                Errno.EIO
            ),
            int error => throw PtyException.For($"open {name}", -error),
        };

    private static PtyException CannotOpen(int errno) =>
        new(
            "Cannot open a pseudo-terminal: "
                + errno switch
                {
                    Errno.ENOSPC => "all are in use. Close some, "
                        + "or raise kernel.pty.max (or the max option of the devpts mount).",
                    Errno.ENOENT or Errno.ENODEV => "devpts is not mounted on /dev/pts, or /dev/ptmx is missing. "
                        + "Run: mount -t devpts devpts /dev/pts",
                    Errno.EACCES =>
                        "no permission for /dev/ptmx. If it links to pts/ptmx, mount devpts with ptmxmode=0666.",
                    _ => PtyException.Explain(errno) + ".",
                },
            errno
        );
}

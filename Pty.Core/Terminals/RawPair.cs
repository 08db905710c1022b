using System.Globalization;
using Microsoft.Win32.SafeHandles;
using Pty.Core.Interop;
using static Pty.Core.Interop.Constants;

namespace Pty.Core.Terminals;

/// <summary>
/// A new terminal as bare descriptors. <see cref="Open"/> is the library's one implementation of opening.
/// </summary>
internal readonly record struct RawPair(int Master, int Slave, string Name, SetupFailure[]? Failures)
{
    public const string Multiplexer = "/dev/ptmx";

    private const int Flags = O_RDWR | O_NOCTTY | O_CLOEXEC;

    /// <exception cref="PtyException">Nothing is left open.</exception>
    public static RawPair Open(
        SetupSteps steps,
        uint? owner,
        Termios? attributes,
        WindowSize? size,
        bool blockingMaster
    )
    {
        int master = LowDescriptors.Vacate(
            Fd.AboveStandard(Files.Open(Multiplexer, blockingMaster ? Flags : Flags | O_NONBLOCK))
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
            SlavePermissions.Apply(name, steps, owner, ref failures);
            PtyException.Check(Tty.Unlock(master), "unlock a new terminal");
            slave = OpenSlave(master, name);

            if ((steps & SetupSteps.Revoke) != 0)
            {
                int result = Tty.HangUp(slave);
                SlavePermissions.Record(ref failures, SetupSteps.Revoke, result);
                if (result == 0)
                {
                    // The hang-up killed this descriptor too, and reset the attributes.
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

    /// <summary>Makes a stranger's master like one of ours, and returns its slave's name.</summary>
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

        // A sandbox that refuses this call has no packet mode.
        Tty.EndPacketMode(lease.Fd);
        PtyException.Check(Fd.SetOwnFlags(lease.Fd, FD_CLOEXEC), Action);
        PtyException.Check(Fd.SetBlocking(lease.Fd, blocking: false), Action);
        return NameOf(number);
    }

    public static string NameOf(int number) => "/dev/pts/" + number.ToString(CultureInfo.InvariantCulture);

    /// <summary>
    /// Returns a descriptor or -errno. Kernels before 4.13 and some sandboxes can open a slave only by name. After
    /// ENODEV, the name is of another devpts.
    /// </summary>
    public static int TryOpenSlave(int master, string name)
    {
        int peer = Tty.OpenPeer(master, Flags);
        return Fd.AboveStandard(peer is >= 0 or -Errno.ENODEV ? peer : Files.Open(name, Flags));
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

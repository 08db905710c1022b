using System.Runtime.InteropServices;
using Pty.Core.Interop;
using Pty.Core.Processes;
using Pty.Core.Terminals;
using static Pty.Core.Interop.Constants;

namespace Pty.Core;

/// <summary>
/// The functions of pty(3) and posix_openpt(3), on bare descriptors. On failure each returns -1 or null, leaves
/// nothing open, and puts errno in <see cref="Marshal.GetLastPInvokeError"/>. A string that C could not express,
/// such as one with a NUL, is an <see cref="ArgumentException"/>.
/// </summary>
public static class LibUtil
{
    /// <summary>Opens a new master with exactly these flags.</summary>
    /// <param name="flags">Any flag that the enum does not name fails with EINVAL.</param>
    /// <returns>The descriptor, or -1: EAGAIN if no terminal is left.</returns>
    public static int PosixOpenPt(PtyOpenFlags flags)
    {
        Platform.ThrowIfUnsupported();
        const PtyOpenFlags Known =
            PtyOpenFlags.ReadWrite | PtyOpenFlags.NoControllingTerminal | PtyOpenFlags.CloseOnExec;
        int master = (flags & ~Known) == 0 ? Files.Open(RawPair.Multiplexer, (int)flags) : -Errno.EINVAL;
        return Finish(master == -Errno.ENOSPC ? -Errno.EAGAIN : master);
    }

    /// <summary>
    /// Gives the slave to the real user and the group <c>tty</c>, with mode 0620; or 0600 where the group cannot be
    /// <c>tty</c>.
    /// </summary>
    /// <param name="master">The master, which may still be locked.</param>
    /// <returns>0, or -1: EBADF; EINVAL if it is not a master; EACCES if the caller would not own the slave.</returns>
    public static int GrantPt(int master)
    {
        int number = OnMaster(Tty.GetNumber(master), Errno.EINVAL);
        return Finish(number < 0 ? number : SlavePermissions.Grant(master, RawPair.NameOf(number)));
    }

    /// <summary>Allows the slave to be opened.</summary>
    /// <param name="master">The master.</param>
    /// <returns>0, or -1: EBADF; EINVAL if it is not a master.</returns>
    public static int UnlockPt(int master) => Finish(OnMaster(Tty.Unlock(master), Errno.EINVAL));

    /// <summary>Gets the slave's path. Unlike C's ptsname, it is safe across threads.</summary>
    /// <param name="master">The master.</param>
    /// <returns>The path, or null: EBADF; ENOTTY if it is not a master.</returns>
    public static string? PtsName(int master) =>
        Finish(OnMaster(Tty.GetNumber(master), Errno.ENOTTY)) is >= 0 and int number ? RawPair.NameOf(number) : null;

    /// <summary>
    /// BSD's revoke: every descriptor that is open on the terminal stops working. It can be opened again.
    /// </summary>
    /// <param name="path">The terminal.</param>
    /// <returns>0, or -1: EPERM without CAP_SYS_ADMIN; ENOTTY if it is not a terminal; or as open(2).</returns>
    public static int Revoke(string path)
    {
        ArgumentNullException.ThrowIfNull(path);
        int fd = Files.Open(
            NativeStrings.Check(path, "The path", nameof(path)),
            O_RDONLY | O_NOCTTY | O_NONBLOCK | O_CLOEXEC
        );
        int result = fd < 0 ? fd : Tty.HangUp(fd);
        Fd.Close(fd);
        return Finish(result);
    }

    /// <summary>
    /// Moves the calling process onto a terminal: a new session, with the terminal as its controlling one and as
    /// descriptors 0, 1 and 2.
    /// </summary>
    /// <param name="fd">The terminal. On success it is closed if it is above 2.</param>
    /// <returns>
    /// 0, or -1 as TIOCSCTTY: EBADF; ENOTTY; EPERM if the terminal is another session's or the caller cannot lead one.
    /// </returns>
    public static int LoginTty(int fd)
    {
        // This fails for a process that leads its session already, which is fine. If it matters, the next call says so.
        Self.StartSession();
        int result = Tty.MakeControlling(fd);
        for (int target = 0; target <= 2 && result >= 0; target++)
        {
            result = Fd.Redirect(fd, target);
        }

        if (result >= 0 && fd > 2)
        {
            Fd.Close(fd);
        }

        return Finish(Math.Min(result, 0));
    }

    /// <summary>
    /// Opens the next free terminal. It tries to set the slave's owner, group and mode and to revoke earlier access,
    /// and goes on if those fail. Both descriptors are blocking and close-on-exec.
    /// </summary>
    /// <param name="master">The master, or -1.</param>
    /// <param name="slave">The slave, or -1.</param>
    /// <param name="name">The slave's path, or empty.</param>
    /// <param name="attributes">The attributes; null keeps the kernel's.</param>
    /// <param name="size">The size; null keeps 0 by 0.</param>
    /// <returns>0, or -1: ENOENT if no terminal is left, and otherwise the failed call's errno.</returns>
    public static int OpenPty(
        out int master,
        out int slave,
        out string name,
        Termios? attributes = null,
        WindowSize? size = null
    )
    {
        try
        {
            (master, slave, name, _) = RawPair.Open(
                SetupSteps.All,
                owner: null,
                attributes,
                size,
                blockingMaster: true
            );
            return Finish(0);
        }
        catch (PtyException e)
        {
            master = -1;
            slave = -1;
            name = "";
            return Finish(e.Errno == Errno.ENOSPC ? -Errno.ENOENT : -e.Errno);
        }
    }

    /// <summary>
    /// Does <see cref="OpenPty"/>, and starts a child that does <see cref="LoginTty"/> and executes a program.
    /// It never returns 0, because managed code cannot run in a forked child.
    /// </summary>
    /// <param name="master">The master, or -1. The slave is open only in the child.</param>
    /// <param name="name">The slave's path, or empty.</param>
    /// <param name="attributes">The attributes; null keeps the kernel's.</param>
    /// <param name="size">The size; null keeps 0 by 0.</param>
    /// <param name="file">
    /// The program: a path if it holds a slash, and otherwise a name to look up in the child's PATH.
    /// </param>
    /// <param name="argv">All the arguments, beginning with the program's own name.</param>
    /// <param name="envp">The environment as <c>NAME=value</c> entries; null passes the host's.</param>
    /// <returns>
    /// The child's pid, which is yours to wait for; or -1, as <see cref="OpenPty"/>, fork(2) and execve(2).
    /// </returns>
    /// <exception cref="PtyException">The native shim cannot be loaded, which no errno would explain.</exception>
    public static int ForkPty(
        out int master,
        out string name,
        Termios? attributes,
        WindowSize? size,
        string file,
        IReadOnlyList<string> argv,
        IReadOnlyList<string>? envp = null
    )
    {
        ArgumentNullException.ThrowIfNull(file);
        ArgumentNullException.ThrowIfNull(argv);
        Launch launch = Launch.For(file, argv, envp);
        master = -1;
        name = "";
        if (OpenPty(out int opened, out int slave, out string path, attributes, size) < 0)
        {
            return -1;
        }

        int result;
        try
        {
            using ProcessHandle child = Spawner.Spawn(launch, slave);
            master = opened;
            name = path;
            result = child.Pid;
        }
        catch (PtyException e) when (e.InnerException is null)
        {
            result = -e.Errno;
        }
        finally
        {
            Fd.Close(slave);
            Fd.Close(master < 0 ? opened : -1);
        }

        return Finish(result);
    }

    /// <summary>
    /// Drivers differ in how they refuse a master's ioctl; the manual pages name one errno for all of them.
    /// </summary>
    private static int OnMaster(int result, int notMaster) => result is >= 0 or -Errno.EBADF ? result : -notMaster;

    /// <summary>Turns the kernel's convention into C's.</summary>
    private static int Finish(int result)
    {
        Marshal.SetLastPInvokeError(Math.Max(-result, 0));
        return Math.Max(result, -1);
    }
}

using System.Runtime.InteropServices;
using Pty.Core.Interop;
using Pty.Core.Processes;
using Pty.Core.Terminals;
using static Pty.Core.Interop.Constants;

namespace Pty.Core;

/// <summary>
/// The functions of pty(3) and posix_openpt(3), on bare file descriptors. On failure each returns -1 or null, leaves
/// nothing open, and puts errno in <see cref="Marshal.GetLastPInvokeError"/>. A string that C could not express, such
/// as one with a NUL, is an <see cref="ArgumentException"/>.
/// </summary>
/// <include file="Package/Examples.xml" path="*/LibUtil/*"/>
[OnlyOn("linux")]
public static class LibUtil
{
    /// <summary>posix_openpt(3): opens a new master with exactly these flags.</summary>
    /// <param name="flags">Any flag that the enum does not name fails with EINVAL.</param>
    /// <returns>The file descriptor, or -1: EAGAIN if no pseudo-terminal is free.</returns>
    public static int PosixOpenPt(PtyOpenFlags flags)
    {
        Platform.ThrowIfUnsupported();
        const PtyOpenFlags Known =
            PtyOpenFlags.ReadWrite | PtyOpenFlags.NoControllingTerminal | PtyOpenFlags.CloseOnExec;
        int master = (flags & ~Known) == 0 ? Files.Open(RawPair.Multiplexer, (int)flags) : -Errno.EINVAL;
        return Finish(master == -Errno.ENOSPC ? -Errno.EAGAIN : master);
    }

    /// <summary>
    /// grantpt(3): sets the slave's owner to the real user, its group to <c>tty</c> and its mode to 0620. Where the
    /// group cannot be <c>tty</c>, the mode is 0600.
    /// </summary>
    /// <param name="master">The master, which may still be locked.</param>
    /// <returns>0, or -1: EBADF; EINVAL if it is not a master; EACCES if the caller would not own the slave.</returns>
    public static int GrantPt(int master)
    {
        int number = OnMaster(Tty.GetNumber(master), Errno.EINVAL);
        return Finish(number < 0 ? number : SlavePermissions.Grant(master, RawPair.NameOf(number)));
    }

    /// <summary>unlockpt(3): allows the slave to be opened.</summary>
    /// <param name="master">The master.</param>
    /// <returns>0, or -1: EBADF; EINVAL if it is not a master.</returns>
    public static int UnlockPt(int master) => Finish(OnMaster(Tty.Unlock(master), Errno.EINVAL));

    /// <summary>ptsname(3): gets the slave's path. Unlike the C function, it is thread-safe.</summary>
    /// <param name="master">The master.</param>
    /// <returns>The path, or null: EBADF; ENOTTY if it is not a master.</returns>
    public static string? PtsName(int master) =>
        Finish(OnMaster(Tty.GetNumber(master), Errno.ENOTTY)) is >= 0 and int number ? RawPair.NameOf(number) : null;

    /// <summary>
    /// BSD's revoke(2), through TIOCVHANGUP: every file descriptor that is open on the terminal stops working. The
    /// terminal can be opened again.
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
    /// login_tty(3): starts a new session for the calling process, with the terminal as its controlling terminal and as
    /// stdin, stdout and stderr.
    /// </summary>
    /// <param name="fd">The terminal. On success it is closed if it is above 2.</param>
    /// <returns>
    /// 0, or -1 as TIOCSCTTY: EBADF; ENOTTY; EPERM if the terminal is another session's or the caller cannot lead one.
    /// </returns>
    public static int LoginTty(int fd)
    {
        // setsid fails for a process that is a session leader already, which is fine. Any other failure makes TIOCSCTTY
        // fail.
        CurrentProcess.StartSession();
        int result = Tty.MakeControlling(fd);
        for (int target = 0; target <= 2 && result >= 0; target++)
        {
            result = Fd.DuplicateTo(fd, target);
        }

        if (result >= 0 && fd > 2)
        {
            Fd.Close(fd);
        }

        return Finish(Math.Min(result, 0));
    }

    /// <summary>
    /// openpty(3): opens the next free pseudo-terminal. It tries to set the slave's owner, group and mode and to revoke
    /// earlier access, and continues if those fail. Both file descriptors are blocking and close-on-exec.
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
            (master, slave, name, _) = RawPair.Open(SetupSteps.All, attributes, size, blockingMaster: true);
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
    /// forkpty(3) and execvp(3) in one call: does <see cref="OpenPty"/>, and starts a child that does
    /// <see cref="LoginTty"/> and executes a program. It never returns 0, because managed code cannot run in a forked
    /// child.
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
    /// The child's pid, which you must wait for; or -1, with the errors of <see cref="OpenPty"/>, fork(2) and
    /// execve(2).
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
        SpawnParameters parameters = SpawnParameters.For(file, argv, envp);
        master = -1;
        name = "";
        if (OpenPty(out int opened, out int slave, out string path, attributes, size) < 0)
        {
            return -1;
        }

        int result;
        try
        {
            using ProcessHandle child = Spawner.Spawn(parameters, slave);
            master = opened;
            name = path;
            result = child.LeaveToCaller();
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

    /// <summary>tcgetattr(3): gets a terminal's attributes.</summary>
    /// <param name="fd">Any terminal, or a master.</param>
    /// <param name="attributes">The attributes, or the default value on failure.</param>
    /// <returns>0, or -1: EBADF; ENOTTY.</returns>
    public static int TcGetAttr(int fd, out Termios attributes)
    {
        int result = Tty.GetAttributes(fd, out Termios2 kernel);
        attributes = result < 0 ? default : kernel.ToTermios();
        return Finish(result);
    }

    /// <summary>tcsetattr(3): sets a terminal's attributes.</summary>
    /// <param name="fd">Any terminal, or a master.</param>
    /// <param name="action">When the change takes effect.</param>
    /// <param name="attributes">The new attributes.</param>
    /// <returns>0, or -1: EBADF; ENOTTY; EINVAL for an unknown action.</returns>
    public static int TcSetAttr(int fd, TcSetAction action, Termios attributes) =>
        Finish(
            Enum.IsDefined(action)
                ? Tty.SetAttributes(
                    fd,
                    attributes.ToKernel(),
                    drain: action == TcSetAction.Drain,
                    flush: action == TcSetAction.Flush
                )
                : -Errno.EINVAL
        );

    /// <summary>tcgetwinsize(3), which is TIOCGWINSZ: gets a terminal's size.</summary>
    /// <param name="fd">Any terminal, or a master.</param>
    /// <param name="size">The size, or 0 by 0 on failure.</param>
    /// <returns>0, or -1: EBADF; ENOTTY.</returns>
    public static int TcGetWinSize(int fd, out WindowSize size)
    {
        int result = Tty.GetSize(fd, out Winsize kernel);
        size = WindowSize.FromKernel(kernel);
        return Finish(result);
    }

    /// <summary>tcsetwinsize(3), which is TIOCSWINSZ: sets a terminal's size. A change sends SIGWINCH.</summary>
    /// <param name="fd">Any terminal, or a master.</param>
    /// <param name="size">The new size.</param>
    /// <returns>0, or -1: EBADF; ENOTTY.</returns>
    public static int TcSetWinSize(int fd, WindowSize size) => Finish(Tty.SetSize(fd, size.ToKernel()));

    /// <summary>waitpid(2) for one child, such as <see cref="ForkPty"/> returned. It retries on EINTR.</summary>
    /// <param name="pid">The child. Do not pass the id of a <see cref="PtyProcess"/>, which reaps its own.</param>
    /// <param name="status">How the child exited, if its pid is returned.</param>
    /// <param name="noHang">WNOHANG: return 0 if the child is still running.</param>
    /// <returns>
    /// The pid; 0; or -1: ECHILD; EINVAL for a pid of 0 or less, which in C would mean many children.
    /// </returns>
    public static int WaitPid(int pid, out ExitStatus status, bool noHang = false)
    {
        int result = ProcessHandle.WaitPid(pid, noHang, out ProcessExit exit);
        status = ExitStatus.From(exit);
        return Finish(result);
    }

    /// <summary>close(2). Closing a master hangs up its pty.</summary>
    /// <param name="fd">The file descriptor.</param>
    /// <returns>0, or -1: EBADF.</returns>
    public static int Close(int fd) => Finish(Fd.Close(fd));

    /// <summary>
    /// Drivers differ in how they refuse a master's ioctl; the manual pages name one errno for all of them.
    /// </summary>
    private static int OnMaster(int result, int notMaster) => result is >= 0 or -Errno.EBADF ? result : -notMaster;

    /// <summary>Converts a result of -errno into -1 and the last P/Invoke error.</summary>
    private static int Finish(int result)
    {
        Marshal.SetLastPInvokeError(Math.Max(-result, 0));
        return Math.Max(result, -1);
    }
}

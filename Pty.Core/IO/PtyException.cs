using System.Runtime.InteropServices;

namespace Pty.Core;

/// <summary>A system call on a terminal or a child failed. The message says what failed, on what, and why.</summary>
public sealed class PtyException : IOException
{
    /// <summary>Creates one, as a test's fake of this library would.</summary>
    /// <param name="message">What failed, and why.</param>
    /// <param name="errno">The Linux error number.</param>
    /// <param name="innerException">The cause, if any.</param>
    public PtyException(string message, int errno, Exception? innerException = null)
        : base(message, innerException)
    {
        Errno = errno;
    }

    /// <summary>The Linux error number, such as 2 for ENOENT. It is 0 if no system call has failed.</summary>
    public int Errno { get; }

    /// <summary>"Cannot <paramref name="action"/>: cause."</summary>
    internal static PtyException For(string action, int errno) => new($"Cannot {action}: {Explain(errno)}.", errno);

    /// <summary>The runtime reports every refusal to create a thread as a lack of memory. It needs a pipe for each.</summary>
    internal static PtyException ForThread(string action) =>
        For(action, Interop.Fd.CanOpen(2) ? Interop.Errno.EAGAIN : Interop.Errno.EMFILE);

    /// <summary>Passes a system call's result on, or throws if it is an error.</summary>
    internal static int Check(int result, string action) => result < 0 ? throw For(action, -result) : result;

    internal static string Explain(int errno) =>
        errno switch
        {
            Interop.Errno.EMFILE =>
                "this process has no descriptor left. Close some, or raise RLIMIT_NOFILE (ulimit -n)",
            Interop.Errno.ENFILE => "the system has no descriptor left. Close some, or raise fs.file-max",
            Interop.Errno.EAGAIN => "no process is left. End some, or raise RLIMIT_NPROC (ulimit -u), "
                + "the cgroup's pids.max or kernel.pid_max",
            _ => Marshal.GetPInvokeErrorMessage(errno),
        };
}

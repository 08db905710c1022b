using System.Runtime.InteropServices;

namespace Pty.Core.TestHost;

/// <summary>Linux's error numbers, kept apart from the library's own.</summary>
public static class Errors
{
    public const int EPERM = 1;
    public const int ENOENT = 2;
    public const int EINTR = 4;
    public const int EIO = 5;
    public const int E2BIG = 7;
    public const int ENOEXEC = 8;
    public const int EBADF = 9;
    public const int EAGAIN = 11;
    public const int ENOMEM = 12;
    public const int EACCES = 13;
    public const int ENOTDIR = 20;
    public const int EINVAL = 22;
    public const int EMFILE = 24;
    public const int ENOTTY = 25;
    public const int ENOSYS = 38;

    /// <summary>
    /// Asserts C's convention for failure. Pass the call itself, so that nothing runs between it and this.
    /// </summary>
    public static void AssertFails(int result, int errno)
    {
        (int, int) actual = (result, Marshal.GetLastPInvokeError());
        Assert.That(actual, Is.EqualTo((-1, errno)));
    }
}

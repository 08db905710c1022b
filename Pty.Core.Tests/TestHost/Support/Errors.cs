using System.Runtime.InteropServices;

namespace Pty.Core.TestHost;

/// <summary>Linux's error numbers, kept apart from the library's own.</summary>
public static class Errors
{
    public const int EPERM = 1,
        ENOENT = 2,
        EINTR = 4,
        EIO = 5,
        E2BIG = 7,
        ENOEXEC = 8,
        EBADF = 9,
        EAGAIN = 11,
        ENOMEM = 12,
        EACCES = 13,
        ENOTDIR = 20,
        EINVAL = 22,
        EMFILE = 24,
        ENOTTY = 25,
        ENOSYS = 38;

    /// <summary>Asserts C's convention for failure. Pass the call itself, so that nothing runs between it and this.</summary>
    public static void AssertFails(int result, int errno)
    {
        (int, int) actual = (result, Marshal.GetLastPInvokeError());
        Assert.That(actual, Is.EqualTo((-1, errno)));
    }
}

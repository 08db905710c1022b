using System.Runtime.InteropServices;

namespace Pty.Core.Interop;

/// <summary>Keeps a handle's descriptor from being closed, and its number reused, for the length of a call.</summary>
internal readonly ref struct FdLease
{
    private readonly SafeHandle? handle;

    /// <exception cref="ObjectDisposedException">The handle is closed.</exception>
    public FdLease(SafeHandle? handle)
    {
        bool added = false;
        handle?.DangerousAddRef(ref added);
        this.handle = handle;
    }

    /// <summary>The file descriptor, or -1 for no handle.</summary>
    public int Fd => handle is null ? -1 : (int)handle.DangerousGetHandle();

    public void Dispose() => handle?.DangerousRelease();
}

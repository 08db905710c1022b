using Pty.Core.Interop;
using Pty.Core.Terminals;

namespace Pty.Core.Processes;

/// <summary>
/// The host's terminal, moved away from stdin while it is in raw mode. The .NET runtime calls tcsetattr on stdin
/// whenever a Process starts or exits or Console is used, and that cannot be turned off. So stdin is /dev/null
/// meanwhile.
/// </summary>
internal sealed class HostStdin : IDisposable
{
    private const int StandardInput = 0;

    private readonly Termios2 original;
    private bool isRaw;

    private HostStdin(int fd, Termios2 original)
    {
        Descriptor = fd;
        this.original = original;
    }

    public int Descriptor { get; }

    /// <summary>Null if stdin is not a terminal.</summary>
    public static HostStdin? Open()
    {
        // Console caches IsInputRedirected, so it must be read while the terminal is still stdin.
        return Console.IsInputRedirected || Tty.GetAttributes(StandardInput, out Termios2 attributes) < 0
            ? null
            : new HostStdin(PtyException.Check(Fd.Duplicate(StandardInput, 3), "attach to the child"), attributes);
    }

    public void MakeRaw()
    {
        int nothing = Files.Open("/dev/null", Constants.O_RDONLY | Constants.O_CLOEXEC);
        if (nothing >= 0)
        {
            Fd.DuplicateTo(nothing, StandardInput);
            Fd.Close(nothing);
        }

        Tty.SetAttributes(Descriptor, original.ToTermios().ToRaw().ToKernel());
        isRaw = true;
    }

    public void Restore()
    {
        if (isRaw)
        {
            Tty.SetAttributes(Descriptor, original);
            Fd.DuplicateTo(Descriptor, StandardInput);
            isRaw = false;
        }
    }

    public void Dispose()
    {
        Restore();
        Fd.Close(Descriptor);
    }
}

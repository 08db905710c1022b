using Pty.Core.Interop;
using Pty.Core.Terminals;

namespace Pty.Core.Processes;

/// <summary>
/// The host's terminal, taken off descriptor 0 while it is raw. The runtime sets a mode of its own on that descriptor
/// whenever a Process starts or ends or Console is used, and has no switch to stop that. It finds /dev/null there
/// instead.
/// </summary>
internal sealed class HostInput : IDisposable
{
    private const int StandardInput = 0;

    private readonly Termios2 original;
    private bool isRaw;

    private HostInput(int fd, Termios2 original)
    {
        Descriptor = fd;
        this.original = original;
    }

    public int Descriptor { get; }

    /// <summary>Null if standard input is not a terminal.</summary>
    public static HostInput? Open()
    {
        // Console remembers its first answer to this, so it must ask while the terminal is in place.
        return Console.IsInputRedirected || Tty.GetAttributes(StandardInput, out Termios2 attributes) < 0
            ? null
            : new HostInput(PtyException.Check(Fd.Copy(StandardInput, 3), "attach to the child"), attributes);
    }

    public void MakeRaw()
    {
        int nothing = Files.Open("/dev/null", Constants.O_RDONLY | Constants.O_CLOEXEC);
        if (nothing >= 0)
        {
            Fd.Redirect(nothing, StandardInput);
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
            Fd.Redirect(Descriptor, StandardInput);
            isRaw = false;
        }
    }

    public void Dispose()
    {
        Restore();
        Fd.Close(Descriptor);
    }
}

using System.Text;
using Pty.Core.Interop;

namespace Pty.Core.Terminals;

/// <summary>
/// The call in which a job was last seen to listen. Finding it takes many system calls, but between two keys or lines
/// the job nearly always comes back to the very same one, which a single read of /proc shows.
/// </summary>
internal sealed class UsualReader(SleepingCall call, Listener listener)
{
    private int file = -1;

    public enum Whereabouts
    {
        Back,
        Running,
        Elsewhere,
    }

    public SleepingCall Call => call;

    public Listener Listener => listener;

    public Whereabouts Find()
    {
        if (file < 0)
        {
            file = Files.Open($"{call.Thread}/syscall", Constants.O_RDONLY | Constants.O_CLOEXEC);
        }

        Span<byte> line = stackalloc byte[256];
        line = line[..Math.Max(0, Fd.ReadAt(file, line, offset: 0))];
        if (Ascii.Equals(line, call.Line))
        {
            return Whereabouts.Back;
        }

        return line.StartsWith("running"u8) ? Whereabouts.Running : Whereabouts.Elsewhere;
    }

    /// <summary>Closes its descriptor, until the next look.</summary>
    public void LetGo()
    {
        Fd.Close(file);
        file = -1;
    }
}

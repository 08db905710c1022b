using System.Text;
using Pty.Core.Interop;

namespace Pty.Core.Input;

/// <summary>
/// The system call in which a job was last seen reading the pty. Finding it takes many system calls. But between two
/// keys or lines a job nearly always returns to the same one, which a single read of /proc shows.
/// </summary>
internal sealed class CachedReadCall(BlockedSyscall call, ReaderKind reader)
{
    private int file = -1;

    public enum ThreadState
    {
        InSameCall,
        Running,
        Elsewhere,
    }

    public BlockedSyscall Call => call;

    public ReaderKind Reader => reader;

    public ThreadState Find()
    {
        if (file < 0)
        {
            file = Files.Open($"{call.ThreadDirectory}/syscall", Constants.O_RDONLY | Constants.O_CLOEXEC);
        }

        Span<byte> line = stackalloc byte[256];
        line = line[..Math.Max(0, Fd.ReadAt(file, line, offset: 0))];
        if (Ascii.Equals(line, call.Line))
        {
            return ThreadState.InSameCall;
        }

        return line.StartsWith("running"u8) ? ThreadState.Running : ThreadState.Elsewhere;
    }

    /// <summary>Closes the /proc file until the next sample.</summary>
    public void CloseDescriptors()
    {
        Fd.Close(file);
        file = -1;
    }
}

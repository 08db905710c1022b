using System.Text;
using Pty.Core.Interop;

namespace Pty.Core.Terminals;

/// <summary>
/// Looks for a terminal's reader again and again. Finding it takes many system calls, but between two keys it nearly
/// always comes back to the very same one, which a single read of /proc shows. Disposing lets go of the descriptors
/// until the next look.
/// </summary>
internal sealed class ReaderSight(PtyPair terminal) : IDisposable
{
    private InputQueue? input;
    private SleepingCall? usual;
    private int usualFile = -1;

    /// <summary>The call that the last look found the reader in.</summary>
    public SleepingCall? Call { get; private set; }

    public bool HasUnread => Input.HasUnread;

    private InputQueue Input => input ??= new InputQueue(terminal);

    public void Forget() => Call = null;

    /// <param name="onlyUsual">Whether to look no further while the last reader is at work.</param>
    public bool SeesReader(bool onlyUsual)
    {
        Span<byte> line = stackalloc byte[256];
        line = line[..ReadUsual(line)];
        if (usual is not null && Ascii.Equals(line, usual.Line))
        {
            Call = usual;
        }
        else if (!(onlyUsual && line.StartsWith("running"u8)) && Input.IsAwaited == true)
        {
            CloseUsual();
            usual = Input.Wait?.Found;
            Call = usual;
        }

        return Call is not null;
    }

    public void Dispose()
    {
        input?.Dispose();
        input = null;
        CloseUsual();
    }

    private int ReadUsual(Span<byte> line)
    {
        if (usual is not null && usualFile < 0)
        {
            usualFile = Files.Open($"{usual.Thread}/syscall", Constants.O_RDONLY | Constants.O_CLOEXEC);
        }

        return usualFile < 0 ? 0 : Math.Max(0, Fd.ReadAt(usualFile, line, offset: 0));
    }

    private void CloseUsual()
    {
        Fd.Close(usualFile);
        usualFile = -1;
    }
}

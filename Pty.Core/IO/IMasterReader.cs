namespace Pty.Core.IO;

/// <summary>Reads a master that does not give plain bytes, as in packet mode.</summary>
internal interface IMasterReader
{
    /// <summary>Does what read(2) would on a plain master, and returns a count or -errno.</summary>
    int Read(int master, Span<byte> buffer);

    /// <summary>Called just before the master is closed. It may be called again.</summary>
    void Close();
}

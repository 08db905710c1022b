namespace Pty.Core.IO;

/// <summary>
/// Ties a stream's EOF to a child's exit, in place of the last close of the slave. All that a child has written is in
/// the kernel's buffer by the time it exits. So its output is complete once a later read finds nothing, or once more
/// than a full buffer has been read since, which is what ends the stream while a background job keeps writing.
/// </summary>
/// <param name="expectExit">Called when the slave has been closed, which usually means that the exit is near.</param>
internal sealed class ChildLifetime(Action expectExit)
{
    /// <summary>Well above what the kernel buffers for one pty.</summary>
    public const int MaxBuffered = 256 << 10;

    private volatile bool hasExited;
    private int readSinceExit;

    public bool HasExited => hasExited;

    public bool IsAtEof => readSinceExit >= MaxBuffered;

    public void NoteExit() => hasExited = true;

    public void NoteSlaveClosed() => expectExit();

    /// <summary>Counts a read that began after the exit. A count of 0 means that it found nothing.</summary>
    public void NoteReadAfterExit(int count) => readSinceExit += count > 0 ? count : MaxBuffered;
}

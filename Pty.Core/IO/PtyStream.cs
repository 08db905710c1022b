using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;
using Pty.Core.Interop;

namespace Pty.Core.IO;

/// <summary>The Stream face of a non-blocking master, which it owns. Every overload ends in one of two lanes.</summary>
internal sealed class PtyStream : Stream
{
    private readonly SafeFileHandle master;
    private readonly Readiness readiness;
    private readonly Lane reads;
    private readonly Lane writes;

    public PtyStream(SafeFileHandle master, object owner)
    {
        Owner = owner;
        this.master = master;
        readiness = new Readiness(master, owner.GetType());
        reads = new Lane(master, readiness, writing: false);
        writes = new Lane(master, readiness, writing: true);
    }

    /// <summary>What the layers above made this stream for.</summary>
    public object Owner { get; }

    public override bool CanRead => !readiness.IsClosed;

    public override bool CanWrite => !readiness.IsClosed;

    public override bool CanSeek => false;

    public override long Length => throw NotSeekable();

    public override long Position
    {
        get => throw NotSeekable();
        set => throw NotSeekable();
    }

    /// <summary>Whether no one holds the slave.</summary>
    public bool IsHungUp
    {
        get
        {
            using var lease = new FdLease(master);
            return Fd.Has(lease.Fd, Constants.POLLHUP);
        }
    }

    /// <summary>Reads what is there now: 0 if that is nothing.</summary>
    public int ReadAvailable(Span<byte> buffer)
    {
        int count = 0;
        reads.Try(buffer, ref count, CancellationToken.None);
        return count;
    }

    /// <summary>A reader that takes all the output from now on.</summary>
    public ReadLoop ReadAlways(Action<ReadOnlySpan<byte>> sink, Task writerEnded, Action onEnd) =>
        new(reads, sink, writerEnded, onEnd);

    public override int Read(Span<byte> buffer) => reads.Transfer(buffer);

    public override int Read(byte[] buffer, int offset, int count) => Read(Slice(buffer, offset, count).Span);

    public override int ReadByte()
    {
        byte value = 0;
        return Read(new Span<byte>(ref value)) == 0 ? -1 : value;
    }

    public override ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellationToken = default)
    {
        (AsyncTransfer? transfer, int count) = reads.Begin(buffer, cancellationToken);
        return transfer is null ? new ValueTask<int>(count) : new ValueTask<int>(transfer, transfer.Version);
    }

    public override Task<int> ReadAsync(byte[] buffer, int offset, int count, CancellationToken cancellationToken) =>
        ReadAsync(Slice(buffer, offset, count), cancellationToken).AsTask();

    // The lanes share one signature. The writing one never stores into its buffer.
    public override void Write(ReadOnlySpan<byte> buffer) =>
        writes.Transfer(MemoryMarshal.CreateSpan(ref MemoryMarshal.GetReference(buffer), buffer.Length));

    public override void Write(byte[] buffer, int offset, int count) => Write(Slice(buffer, offset, count).Span);

    public override void WriteByte(byte value) => Write(new ReadOnlySpan<byte>(in value));

    public override ValueTask WriteAsync(ReadOnlyMemory<byte> buffer, CancellationToken cancellationToken = default) =>
        writes.Begin(MemoryMarshal.AsMemory(buffer), cancellationToken).Transfer is { } transfer
            ? new ValueTask(transfer, transfer.Version)
            : ValueTask.CompletedTask;

    public override Task WriteAsync(byte[] buffer, int offset, int count, CancellationToken cancellationToken) =>
        WriteAsync(Slice(buffer, offset, count), cancellationToken).AsTask();

    // Stream's own versions of these block a thread, and make a write queue behind a pending read.
    public override IAsyncResult BeginRead(
        byte[] buffer,
        int offset,
        int count,
        AsyncCallback? callback,
        object? state
    ) => TaskToAsyncResult.Begin(ReadAsync(buffer, offset, count, CancellationToken.None), callback, state);

    public override int EndRead(IAsyncResult asyncResult) => TaskToAsyncResult.End<int>(asyncResult);

    public override IAsyncResult BeginWrite(
        byte[] buffer,
        int offset,
        int count,
        AsyncCallback? callback,
        object? state
    ) => TaskToAsyncResult.Begin(WriteAsync(buffer, offset, count, CancellationToken.None), callback, state);

    public override void EndWrite(IAsyncResult asyncResult) => TaskToAsyncResult.End(asyncResult);

    public override void Flush()
    {
        // Nothing is buffered. It stays harmless after disposal, when a StreamWriter that is disposed last calls it.
    }

    public override Task FlushAsync(CancellationToken cancellationToken) =>
        cancellationToken.IsCancellationRequested ? Task.FromCanceled(cancellationToken) : Task.CompletedTask;

    public override long Seek(long offset, SeekOrigin origin) => throw NotSeekable();

    public override void SetLength(long value) => throw NotSeekable();

    protected override void Dispose(bool disposing)
    {
        readiness.Close();
        master.Dispose();
        base.Dispose(disposing);
    }

    private static Memory<byte> Slice(byte[] buffer, int offset, int count)
    {
        ValidateBufferArguments(buffer, offset, count);
        return buffer.AsMemory(offset, count);
    }

    private static NotSupportedException NotSeekable() => new("A terminal has no length or position.");
}

using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;
using Pty.Core.Interop;

namespace Pty.Core.IO;

/// <summary>
/// A <see cref="Stream"/> over a non-blocking master, which it owns. Every overload ends in an
/// <see cref="IoDirection"/>.
/// </summary>
internal class PtyStream : Stream
{
    private readonly SafeFileHandle master;
    private readonly EpollRegistration registration;
    private readonly IoDirection reads;
    private readonly IoDirection writes;
    private readonly ChildLifetime? child;

    public PtyStream(SafeFileHandle master, object owner)
    {
        Owner = owner;
        this.master = master;
        registration = new EpollRegistration(master, owner.GetType());
        reads = new IoDirection(master, registration, writing: false);
        writes = new IoDirection(master, registration, writing: true);
        Readers = new ReaderTurns(reads);
    }

    /// <summary>
    /// Another stream on the same master, which ends when a child does. It does not own the master, and its operations
    /// queue with the other stream's.
    /// </summary>
    public PtyStream(PtyStream other, ChildLifetime child)
    {
        Owner = other.Owner;
        master = other.master;
        registration = other.registration;
        reads = other.reads;
        writes = other.writes;
        Readers = other.Readers;
        this.child = child;
    }

    protected PtyStream(PtyStream other)
        : this(other, other.child!) { }

    /// <summary>The object that this stream belongs to.</summary>
    public object Owner { get; }

    public override bool CanRead => !registration.IsClosed;

    public override bool CanWrite => !registration.IsClosed;

    public override bool CanSeek => false;

    public override long Length => throw NotSeekable();

    public override long Position
    {
        get => throw NotSeekable();
        set => throw NotSeekable();
    }

    public EpollRegistration Registration => registration;

    public ReaderTurns Readers { get; }

    public IMasterReader? Reader
    {
        get => reads.Reader;
        set => reads.Reader = value;
    }

    /// <summary>
    /// Whether a write would fail: the stream's child has exited, or it has none and no process has the slave open.
    /// </summary>
    public bool IsHungUp
    {
        get
        {
            using var lease = new FdLease(master);
            return child?.HasExited ?? Fd.IsReady(lease.Fd, Constants.POLLHUP);
        }
    }

    /// <summary>Creates a reader that takes all output from now on.</summary>
    public ReadLoop CreateReadLoop(Action<ReadOnlySpan<byte>> sink) => new(reads, child, sink);

    public override int Read(Span<byte> buffer)
    {
        Readers.BeginPlainRead();
        return reads.Transfer(buffer, child);
    }

    public override int Read(byte[] buffer, int offset, int count) => Read(Slice(buffer, offset, count).Span);

    public override int ReadByte()
    {
        byte value = 0;
        return Read(new Span<byte>(ref value)) == 0 ? -1 : value;
    }

    public override ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellationToken = default)
    {
        Readers.BeginPlainRead();
        return ReadInTurnAsync(buffer, cancellationToken);
    }

    /// <summary>Reads for an <see cref="IOutputReader"/> whose turn it is.</summary>
    public ValueTask<int> ReadInTurnAsync(Memory<byte> buffer, CancellationToken cancellationToken)
    {
        (AsyncTransfer? transfer, int count) = reads.Begin(buffer, child, cancellationToken);
        return transfer is null ? new ValueTask<int>(count) : new ValueTask<int>(transfer, transfer.Version);
    }

    public override Task<int> ReadAsync(byte[] buffer, int offset, int count, CancellationToken cancellationToken) =>
        ReadAsync(Slice(buffer, offset, count), cancellationToken).AsTask();

    // Both directions share one signature. The writing one never modifies its buffer.
    public override void Write(ReadOnlySpan<byte> buffer) =>
        writes.Transfer(MemoryMarshal.CreateSpan(ref MemoryMarshal.GetReference(buffer), buffer.Length), child);

    public override void Write(byte[] buffer, int offset, int count) => Write(Slice(buffer, offset, count).Span);

    public override void WriteByte(byte value) => Write(new ReadOnlySpan<byte>(in value));

    public override ValueTask WriteAsync(ReadOnlyMemory<byte> buffer, CancellationToken cancellationToken = default) =>
        writes.Begin(MemoryMarshal.AsMemory(buffer), child, cancellationToken).Transfer is { } transfer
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
        if (child is null)
        {
            registration.Close();
            Reader?.Close();
            master.Dispose();
        }

        base.Dispose(disposing);
    }

    private static Memory<byte> Slice(byte[] buffer, int offset, int count)
    {
        ValidateBufferArguments(buffer, offset, count);
        return buffer.AsMemory(offset, count);
    }

    private static NotSupportedException NotSeekable() => new("A terminal has no length or position.");
}

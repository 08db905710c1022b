using System.Diagnostics.CodeAnalysis;
using Microsoft.Win32.SafeHandles;
using Pty.Core.Interop;

namespace Pty.Core.IO;

/// <summary>
/// One direction of a master. It gives operations their turn, tries the system call, and waits only on EAGAIN.
/// </summary>
[SuppressMessage(
    "Design",
    "CA1001",
    Justification = "A SemaphoreSlim holds nothing to release unless its wait handle is used."
)]
internal sealed class Lane(SafeFileHandle master, Readiness readiness, bool writing)
{
    private readonly SemaphoreSlim turn = new(1);
    private SpinPolicy spin;
    private AsyncTransfer? spare;
    private BlockingWaiter? blockingWaiter;

    public Readiness Readiness => readiness;

    public bool IsWriting => writing;

    /// <summary>Reads some bytes or writes them all, blocking the calling thread.</summary>
    public int Transfer(Span<byte> buffer)
    {
        turn.Wait();
        try
        {
            int done = 0;
            while (!TryBriefly(buffer, ref done, CancellationToken.None))
            {
                blockingWaiter ??= new BlockingWaiter(this, master);
                blockingWaiter.Wait();
                NoteWake();
            }

            return done;
        }
        finally
        {
            turn.Release();
        }
    }

    /// <summary>
    /// Reads some bytes or writes them all. With a null transfer the operation is over and the count is its result.
    /// </summary>
    public (AsyncTransfer? Transfer, int Count) Begin(Memory<byte> buffer, CancellationToken cancellationToken)
    {
        Task myTurn = turn.WaitAsync(cancellationToken);
        if (!myTurn.IsCompletedSuccessfully)
        {
            return (Rent().StartAfter(myTurn, buffer, cancellationToken), 0);
        }

        int done = 0;
        try
        {
            if (!TryBriefly(buffer.Span, ref done, cancellationToken))
            {
                return (Rent().Start(buffer, done, cancellationToken), 0);
            }
        }
        catch (Exception e)
        {
            return (Rent().Fail(e), 0);
        }

        turn.Release();
        return (null, done);
    }

    /// <summary>Advances the operation as far as it goes without sleeping, and returns whether it is over.</summary>
    public bool TryBriefly(Span<byte> buffer, ref int done, CancellationToken cancellationToken)
    {
        if (Try(buffer, ref done, cancellationToken))
        {
            return true;
        }

        if (!spin.TryBegin(readiness.Key))
        {
            return false;
        }

        try
        {
            while (spin.Pause())
            {
                if (Try(buffer, ref done, cancellationToken))
                {
                    return true;
                }
            }

            return false;
        }
        finally
        {
            SpinPolicy.End();
        }
    }

    public bool Try(Span<byte> buffer, ref int done, CancellationToken cancellationToken)
    {
        ThrowIfClosed();
        cancellationToken.ThrowIfCancellationRequested();
        if (buffer.IsEmpty)
        {
            return true;
        }

        using var lease = new FdLease(master);
        return writing ? TryWrite(lease.Fd, buffer, ref done, cancellationToken) : TryRead(lease.Fd, buffer, ref done);
    }

    public void NoteWake() => spin.NoteWake();

    public void EndTurn() => turn.Release();

    public void Recycle(AsyncTransfer transfer) => Volatile.Write(ref spare, transfer);

    private bool TryRead(int fd, Span<byte> buffer, ref int done)
    {
        // Linux reports "no one holds the slave" as EIO. It can do so while the last bytes are still on their way
        // to the master, so only the second EIO in a row is the end of the stream.
        int result = Fd.Read(fd, buffer);
        if (result == -Errno.EIO)
        {
            result = Fd.Read(fd, buffer);
        }

        if (result == -Errno.EAGAIN)
        {
            return false;
        }

        done = IsHangUp(result) ? 0 : PtyException.Check(result, "read from the terminal");
        return true;
    }

    private bool TryWrite(int fd, ReadOnlySpan<byte> buffer, ref int done, CancellationToken cancellationToken)
    {
        while (done < buffer.Length)
        {
            ThrowIfClosed();
            cancellationToken.ThrowIfCancellationRequested();

            // The kernel accepts bytes for a slave that nobody holds, so the write alone would not tell.
            int result = Fd.Has(fd, Constants.POLLHUP) ? -Errno.EIO : Fd.Write(fd, buffer[done..]);
            if (result is 0 or -Errno.EAGAIN)
            {
                return false;
            }

            if (IsHangUp(result))
            {
                string progress = $"{done} of {buffer.Length} bytes were written";
                throw new PtyException(
                    $"Cannot write to the terminal: no process has it open any more ({progress}).",
                    Errno.EIO
                );
            }

            done += PtyException.Check(result, "write to the terminal");
        }

        return true;
    }

    // Dispose closes the pair's own slave too. A call that was already under way must not take that for the child's
    // doing.
    private bool IsHangUp(int result)
    {
        if (result == -Errno.EIO)
        {
            ThrowIfClosed();
        }

        return result == -Errno.EIO;
    }

    private void ThrowIfClosed() => readiness.ThrowIfClosed();

    private AsyncTransfer Rent() => Interlocked.Exchange(ref spare, null) ?? new AsyncTransfer(this);
}

using Microsoft.Win32.SafeHandles;
using Pty.Core.Interop;

namespace Pty.Core.IO;

/// <summary>
/// The reading or the writing side of a master. It runs one operation at a time, tries the system call first, and waits
/// only on EAGAIN. An operation with a <see cref="ChildLifetime"/> follows that child, and one without follows the
/// slave.
/// </summary>
internal sealed class IoDirection(SafeFileHandle master, EpollRegistration registration, bool writing)
{
    private const int MaxReopenPollMilliseconds = 250;

    // A key's echo or a prompt is shorter, and a read during heavy output gives 2 to 4 KiB.
    private const int BulkReadLength = 1024;

    private readonly SemaphoreSlim semaphore = new(1);
    private SpinPolicy spin;
    private AsyncTransfer? cachedTransfer;
    private BlockingWaiter? blockingWaiter;

    // Whether the last attempt moved bytes with no wait before it, as every attempt does during heavy output.
    private bool isStreaming;

    // The length of the last read that returned data. It stays 0 on the writing side.
    private int lastReadLength;

    // Set while a living child has the slave closed. epoll then reports EPOLLHUP without end, so a timer is used.
    private Backoff? reopenPoll;

    public EpollRegistration Registration => registration;

    /// <summary>Null for plain read(2).</summary>
    public IMasterReader? Reader { get; set; }

    /// <summary>Null until a reader has given output back.</summary>
    public UnreadOutput? Unread { get; set; }

    public bool IsBusy => semaphore.CurrentCount == 0;

    public bool IsWriting => writing;

    public bool IsWaitingForReopen => reopenPoll is not null;

    /// <summary>
    /// Whether this thread belongs to the thread pool, and other work items are waiting for a thread.
    /// </summary>
    public static bool ShouldYield => ThreadPool.PendingWorkItemCount > 0 && Thread.CurrentThread.IsThreadPoolThread;

    /// <summary>Reads some bytes or writes them all, blocking the calling thread.</summary>
    public int Transfer(Span<byte> buffer, ChildLifetime? child)
    {
        semaphore.Wait();
        try
        {
            int done = 0;
            while (!TryOnce(buffer, ref done, child, CancellationToken.None))
            {
                blockingWaiter ??= new BlockingWaiter(this, master);
                blockingWaiter.Wait(child);
            }

            return done;
        }
        finally
        {
            semaphore.Release();
        }
    }

    /// <summary>
    /// Reads some bytes or writes them all. With a null transfer the operation is over and the count is its result.
    /// </summary>
    public (AsyncTransfer? Transfer, int Count) Begin(
        Memory<byte> buffer,
        ChildLifetime? child,
        CancellationToken cancellationToken
    )
    {
        Task acquired = semaphore.WaitAsync(cancellationToken);
        if (!acquired.IsCompletedSuccessfully)
        {
            return (Rent(buffer, child, cancellationToken).StartAfter(acquired), 0);
        }

        // A caller's loop whose operations all complete synchronously would keep its thread for ever.
        if (isStreaming && ShouldYield)
        {
            return (Rent(buffer, child, cancellationToken).StartOnThreadPool(), 0);
        }

        int done = 0;
        try
        {
            if (!TryWithSpin(buffer.Span, ref done, child, cancellationToken))
            {
                isStreaming = false;
                return (Rent(buffer, child, cancellationToken).StartWhenReady(done), 0);
            }
        }
        catch (Exception e)
        {
            return (Rent(buffer, child, cancellationToken).Fail(e), 0);
        }

        isStreaming = true;
        semaphore.Release();
        return (null, done);
    }

    /// <summary>Advances the operation as far as it can without sleeping, and returns whether it is complete.</summary>
    public bool TryWithSpin(Span<byte> buffer, ref int done, ChildLifetime? child, CancellationToken cancellationToken)
    {
        if (TryOnce(buffer, ref done, child, cancellationToken))
        {
            return true;
        }

        if (!spin.TryBegin(registration.Key))
        {
            return false;
        }

        try
        {
            while (spin.Pause())
            {
                if (TryOnce(buffer, ref done, child, cancellationToken))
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

    public bool TryOnce(Span<byte> buffer, ref int done, ChildLifetime? child, CancellationToken cancellationToken)
    {
        registration.ThrowIfClosed();
        cancellationToken.ThrowIfCancellationRequested();
        if (buffer.IsEmpty)
        {
            return true;
        }

        using var lease = new FdLease(master);
        return writing
            ? TryWrite(lease.Fd, buffer, ref done, child, cancellationToken)
            : TryRead(lease.Fd, buffer, out done, child);
    }

    /// <summary>Wakes the waiter when another attempt may succeed. False if it should try again at once.</summary>
    public bool TryAddWaiter(IWaiter waiter, ChildLifetime? child, CancellationToken cancellationToken)
    {
        isStreaming = false;
        int? pollMilliseconds = reopenPoll?.NextDelayMilliseconds;
        return registration.TryAddWaiter(waiter, writing, child, pollMilliseconds, cancellationToken);
    }

    /// <summary>Queues an operation's next attempt to the thread pool.</summary>
    public void Schedule(IThreadPoolWorkItem attempt)
    {
        if (lastReadLength >= BulkReadLength)
        {
            BulkWorkQueue.Shared.Enqueue(attempt);
        }
        else
        {
            ThreadPool.UnsafeQueueUserWorkItem(attempt, preferLocal: false);
        }
    }

    public void NoteWake() => spin.NoteWake();

    public void Release() => semaphore.Release();

    public void Recycle(AsyncTransfer transfer) => Volatile.Write(ref cachedTransfer, transfer);

    private bool TryRead(int fd, Span<byte> buffer, out int count, ChildLifetime? child)
    {
        count = Unread?.Read(buffer) ?? 0;
        if (count > 0 || child is { IsAtEof: true })
        {
            return true;
        }

        // This is read before the system call, so that finding nothing proves that the child's output is complete.
        bool hasExited = child is { HasExited: true };

        // Linux reports "no process has the slave open" as EIO. It can do so while the last bytes are still on their
        // way to the master, so only the second EIO in a row counts.
        int result = ReadMaster(fd, buffer);
        if (result == -Errno.EIO)
        {
            result = ReadMaster(fd, buffer);
        }

        bool isSlaveClosed = IsHangUp(result);
        bool isEmpty = isSlaveClosed || result == -Errno.EAGAIN;
        count = isEmpty ? 0 : PtyException.Check(result, "read from the terminal");
        lastReadLength = isEmpty ? lastReadLength : count;
        NoteSlave(isSlaveClosed, hasExited ? null : child);
        if (hasExited)
        {
            child!.NoteReadAfterExit(count);
        }

        if (count > 0)
        {
            count = Unread?.Filter(buffer[..count]) ?? count;
            return count > 0;
        }

        return hasExited || !isEmpty || (isSlaveClosed && child is null);
    }

    private bool TryWrite(
        int fd,
        ReadOnlySpan<byte> buffer,
        ref int done,
        ChildLifetime? child,
        CancellationToken cancellationToken
    )
    {
        while (done < buffer.Length)
        {
            registration.ThrowIfClosed();
            cancellationToken.ThrowIfCancellationRequested();

            // The kernel accepts a write even when no process has the slave open, and keeps it for the next reader.
            // That suits a living child, which may open the slave again. For anyone else it is an error.
            bool isRefused = child?.HasExited ?? Fd.IsReady(fd, Constants.POLLHUP);
            int result = isRefused ? -Errno.EIO : Fd.Write(fd, buffer[done..]);
            bool isFull = result is 0 or -Errno.EAGAIN;
            NoteSlave(isFull && child is not null && Fd.IsReady(fd, Constants.POLLHUP), child);
            if (isFull)
            {
                return false;
            }

            if (IsHangUp(result))
            {
                string progress = $"{done} of {buffer.Length} bytes were written";
                string cause = child is null ? "no process has it open any more" : "the child has exited";
                throw new PtyException($"Cannot write to the terminal: {cause} ({progress}).", Errno.EIO);
            }

            done += PtyException.Check(result, "write to the terminal");
        }

        return true;
    }

    private int ReadMaster(int fd, Span<byte> buffer) => Reader?.Read(fd, buffer) ?? Fd.Read(fd, buffer);

    private void NoteSlave(bool isClosed, ChildLifetime? living)
    {
        if (!isClosed || living is null)
        {
            reopenPoll = null;
        }
        else if (reopenPoll is null)
        {
            reopenPoll = new Backoff(MaxReopenPollMilliseconds);
            living.NoteSlaveClosed();
        }
    }

    // Dispose closes the pair's own slave too. A call that was under way must report that as disposal, not as a hang-up
    // by the child.
    private bool IsHangUp(int result)
    {
        if (result == -Errno.EIO)
        {
            registration.ThrowIfClosed();
        }

        return result == -Errno.EIO;
    }

    private AsyncTransfer Rent(Memory<byte> buffer, ChildLifetime? child, CancellationToken cancellationToken) =>
        (Interlocked.Exchange(ref cachedTransfer, null) ?? new AsyncTransfer(this)).For(
            buffer,
            child,
            cancellationToken
        );
}

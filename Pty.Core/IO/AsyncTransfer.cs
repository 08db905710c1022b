using System.Threading.Tasks.Sources;

namespace Pty.Core.IO;

/// <summary>
/// An asynchronous read or write that met EAGAIN. It is reused, so that waiting allocates nothing. Each wake-up retries
/// the system call on the thread pool, and the caller's continuation follows on the same thread. The token is checked
/// before each system call and never after, so a cancelled read has consumed no bytes.
/// </summary>
internal sealed class AsyncTransfer(IoDirection direction)
    : IWaiter,
        IThreadPoolWorkItem,
        IValueTaskSource<int>,
        IValueTaskSource
{
    private ManualResetValueTaskSourceCore<int> source;
    private Memory<byte> buffer;
    private int done;
    private ChildLifetime? child;
    private CancellationToken token;
    private CancellationTokenRegistration registration;

    public short Version => source.Version;

    /// <summary>Sets the next operation up. One of the Start methods, or <see cref="Fail"/>, must follow.</summary>
    public AsyncTransfer For(Memory<byte> buffer, ChildLifetime? child, CancellationToken cancellationToken)
    {
        this.buffer = buffer;
        this.child = child;
        done = 0;
        token = cancellationToken;
        return this;
    }

    /// <summary>Queues the first attempt. The caller holds the direction's semaphore, which this releases.</summary>
    public AsyncTransfer StartOnThreadPool()
    {
        WatchToken();
        Wake();
        return this;
    }

    /// <summary>Waits for readiness. The caller holds the direction's semaphore, which this releases.</summary>
    public AsyncTransfer StartWhenReady(int done)
    {
        this.done = done;
        WatchToken();
        try
        {
            WaitForReadiness();
        }
        catch (Exception e)
        {
            Fail(e);
        }

        return this;
    }

    /// <summary>Queues behind an operation in the same direction.</summary>
    public AsyncTransfer StartAfter(Task acquired)
    {
        acquired
            .ConfigureAwait(false)
            .GetAwaiter()
            .UnsafeOnCompleted(() =>
            {
                if (acquired.IsCompletedSuccessfully)
                {
                    StartOnThreadPool();
                }
                else
                {
                    var cancelled = new OperationCanceledException(token);
                    Clear();
                    source.SetException(cancelled);
                }
            });
        return this;
    }

    public AsyncTransfer Fail(Exception error)
    {
        Release();
        source.SetException(error);
        return this;
    }

    public void Wake() => direction.Schedule(this);

    public void Execute()
    {
        try
        {
            direction.NoteWake();
            if (!direction.TryWithSpin(buffer.Span, ref done, child, token))
            {
                WaitForReadiness();
                return;
            }
        }
        catch (Exception e)
        {
            Fail(e);
            return;
        }

        int count = done;
        Release();
        source.SetResult(count);
    }

    public int GetResult(short token)
    {
        if (source.GetStatus(token) == ValueTaskSourceStatus.Pending)
        {
            throw new InvalidOperationException(
                "The operation is still pending. Await it, or call AsTask to block on it."
            );
        }

        try
        {
            return source.GetResult(token);
        }
        finally
        {
            source.Reset();
            direction.Recycle(this);
        }
    }

    void IValueTaskSource.GetResult(short token) => GetResult(token);

    public ValueTaskSourceStatus GetStatus(short token) => source.GetStatus(token);

    public void OnCompleted(
        Action<object?> continuation,
        object? state,
        short token,
        ValueTaskSourceOnCompletedFlags flags
    ) => source.OnCompleted(continuation, state, token, flags);

    private void WaitForReadiness()
    {
        if (!direction.TryAddWaiter(this, child, token))
        {
            Wake();
        }
    }

    // A late call may reach the next operation to use this object, which then merely tries once more.
    private void Interrupt() => direction.Registration.Interrupt(this);

    private void WatchToken() =>
        registration = token.UnsafeRegister(static self => ((AsyncTransfer)self!).Interrupt(), this);

    private void Release()
    {
        Clear();
        direction.Release();
    }

    private void Clear()
    {
        registration.Unregister();
        registration = default;
        token = default;
        buffer = default;
        child = null;
    }
}

using System.Threading.Tasks.Sources;

namespace Pty.Core.IO;

/// <summary>
/// An asynchronous read or write that has to wait, reused so that waiting allocates nothing. Each wake runs one
/// attempt on the thread pool, and the caller's continuation follows on the same thread. Bytes move only in an
/// attempt, which looks at the token first: that is why a cancelled read loses nothing.
/// </summary>
internal sealed class AsyncTransfer(Lane lane) : IWaiter, IThreadPoolWorkItem, IValueTaskSource<int>, IValueTaskSource
{
    private ManualResetValueTaskSourceCore<int> source;
    private Memory<byte> buffer;
    private int done;
    private CancellationToken token;
    private CancellationTokenRegistration registration;

    public short Version => source.Version;

    /// <summary>Waits for readiness. The caller holds the lane's turn, and this ends it.</summary>
    public AsyncTransfer Start(Memory<byte> buffer, int done, CancellationToken cancellationToken)
    {
        this.buffer = buffer;
        this.done = done;
        token = cancellationToken;
        registration = token.UnsafeRegister(static self => ((AsyncTransfer)self!).Interrupt(), this);
        try
        {
            Park();
        }
        catch (Exception e)
        {
            Fail(e);
        }

        return this;
    }

    /// <summary>Queues behind an operation in the same direction.</summary>
    public AsyncTransfer StartAfter(Task turn, Memory<byte> buffer, CancellationToken cancellationToken)
    {
        turn.ConfigureAwait(false)
            .GetAwaiter()
            .UnsafeOnCompleted(() =>
            {
                if (turn.IsCompletedSuccessfully)
                {
                    Start(buffer, 0, cancellationToken).Interrupt();
                }
                else
                {
                    source.SetException(new OperationCanceledException(cancellationToken));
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

    public void Wake() => ThreadPool.UnsafeQueueUserWorkItem(this, preferLocal: false);

    public void Execute()
    {
        try
        {
            lane.NoteWake();
            if (!lane.TryBriefly(buffer.Span, ref done, token))
            {
                Park();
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
            lane.Recycle(this);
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

    private void Park()
    {
        if (!lane.Readiness.TryPark(this, lane.IsWriting, token))
        {
            Wake();
        }
    }

    // A late call may reach the next operation to use this object, which then merely tries once more.
    private void Interrupt() => lane.Readiness.Interrupt(this);

    private void Release()
    {
        registration.Unregister();
        registration = default;
        token = default;
        buffer = default;
        lane.EndTurn();
    }
}

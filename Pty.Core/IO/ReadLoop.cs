using System.Buffers;

namespace Pty.Core.IO;

/// <summary>
/// Reads a pty continuously on the thread pool, and holds neither a thread nor a buffer while it waits. A read and its
/// delivery are one step under a lock, so after <see cref="CatchUp"/> no output is in transit.
/// </summary>
/// <param name="direction">The master's reading side.</param>
/// <param name="child">The child whose output it reads. After that it reads on until the slave is closed.</param>
/// <param name="sink">Takes each chunk. It must not throw. While it blocks, the pty is not read.</param>
internal sealed class ReadLoop(IoDirection direction, ChildLifetime? child, Action<ReadOnlySpan<byte>> sink)
    : IWaiter,
        IThreadPoolWorkItem
{
    private const int BufferSize = 16 << 10;
    private const int FallbackPollMilliseconds = 20;

    private readonly Lock gate = new();
    private long delivered;
    private bool finished;
    private PtyException? error;

    private enum Outcome
    {
        Empty,
        Ended,
        More,
        Backpressure,
    }

    /// <summary>
    /// Called before each read. While it returns an incomplete task the pty is not read, so the child blocks.
    /// </summary>
    public Func<Task?>? Backpressure { get; set; }

    /// <summary>Whether a read has met the end of the output, or has failed.</summary>
    public bool HasEnded { get; private set; }

    /// <summary>Also starts the loop.</summary>
    public void Wake() => direction.Schedule(this);

    /// <summary>Delivers all that was written before the call.</summary>
    public void CatchUp() => Drain(isBackground: false, honorsBackpressure: false);

    /// <summary>The same, unless <see cref="Backpressure"/> stops it first.</summary>
    public bool TryCatchUp() => Drain(isBackground: false, honorsBackpressure: true) != Outcome.Backpressure;

    /// <summary>Catches up, and delivers nothing after that.</summary>
    /// <exception cref="PtyException">A read has failed, so output may be missing.</exception>
    public void Finish()
    {
        lock (gate)
        {
            CatchUp();
            finished = true;
            if (error is not null)
            {
                throw error;
            }
        }
    }

    public void Execute()
    {
        switch (Drain(isBackground: true, honorsBackpressure: true))
        {
            case Outcome.More:
                Wake();
                break;
            case Outcome.Backpressure:
                (Backpressure!() ?? Task.CompletedTask).ConfigureAwait(false).GetAwaiter().UnsafeOnCompleted(Wake);
                break;
            case Outcome.Empty:
                WaitForOutput();
                break;
        }
    }

    private void WaitForOutput()
    {
        try
        {
            // Registering uses the master, which must be free to close by the time that Finish returns.
            lock (gate)
            {
                if (!finished && !direction.TryAddWaiter(this, child, CancellationToken.None))
                {
                    Wake();
                }
            }
        }
        catch (Exception e) when (e is PtyException or ObjectDisposedException)
        {
            // With no epoll watch to be had, polling still loses nothing.
            EventLoop.Schedule(TimerQueue.Now + FallbackPollMilliseconds, Wake);
        }
    }

    private Outcome Drain(bool isBackground, bool honorsBackpressure)
    {
        byte[] buffer = ArrayPool<byte>.Shared.Rent(BufferSize);
        try
        {
            // What other threads deliver meanwhile counts, because under heavy output they may win the lock nearly
            // every time.
            long enough = Volatile.Read(ref delivered) + ChildLifetime.MaxBuffered;
            Outcome outcome;
            do
            {
                bool isBlocked = honorsBackpressure && Backpressure?.Invoke() is { IsCompleted: false };
                outcome = isBlocked ? Outcome.Backpressure : ReadOnce(buffer);
            } while (
                outcome == Outcome.More
                && Volatile.Read(ref delivered) < enough
                && !(isBackground && IoDirection.ShouldYield)
            );

            HasEnded |= outcome == Outcome.Ended;
            return outcome;
        }
        catch (Exception e) when (e is PtyException or ObjectDisposedException)
        {
            error ??= e as PtyException;
            HasEnded = true;
            return Outcome.Ended;
        }
        finally
        {
            ArrayPool<byte>.Shared.Return(buffer);
        }
    }

    private Outcome ReadOnce(byte[] buffer)
    {
        lock (gate)
        {
            if (finished)
            {
                return Outcome.Ended;
            }

            // It does not spin, since CatchUp would wait for the lock meanwhile.
            int count = 0;
            if (!direction.TryOnce(buffer, ref count, child, default))
            {
                return Outcome.Empty;
            }

            if (count > 0)
            {
                sink(buffer.AsSpan(0, count));
                Volatile.Write(ref delivered, delivered + count);
                return Outcome.More;
            }

            if (child is null)
            {
                return Outcome.Ended;
            }

            child = null;
            return Outcome.More;
        }
    }
}

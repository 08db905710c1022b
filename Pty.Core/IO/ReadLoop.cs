using System.Buffers;

namespace Pty.Core.IO;

/// <summary>
/// Keeps reading a terminal on the thread pool, and holds neither a thread nor a buffer while it waits. A read and its
/// delivery are one step under a lock, so <see cref="CatchUp"/> can tell when no output is on its way.
/// </summary>
/// <param name="lane">The reading one.</param>
/// <param name="sink">Takes each piece. It must neither block nor throw.</param>
/// <param name="writerEnded">
/// Until this completes, the end of the stream is not final: a child can close its terminal and open /dev/tty later.
/// </param>
/// <param name="onEnd">Called when the stream first ends before that.</param>
internal sealed class ReadLoop(Lane lane, Action<ReadOnlySpan<byte>> sink, Task writerEnded, Action onEnd)
    : IWaiter,
        IThreadPoolWorkItem
{
    /// <summary>
    /// Well above what the kernel buffers for one terminal. Anything after that much was written later.
    /// </summary>
    public const int MostBuffered = 256 << 10;

    private const int BufferSize = 16 << 10;
    private const int LongestPause = 250;

    private readonly Lock gate = new();
    private long delivered;
    private int pause;
    private bool finished;
    private PtyException? error;

    private enum Outcome
    {
        Empty,
        Ended,
        More,
        HeldBack,
    }

    /// <summary>
    /// Asked before each read. While a task that it returns is unfinished, the writer is left to wait.
    /// </summary>
    public Func<Task?>? Backlog { get; set; }

    /// <summary>Also starts the loop.</summary>
    public void Wake() => ThreadPool.UnsafeQueueUserWorkItem(this, preferLocal: false);

    /// <summary>Delivers all that was written before the call.</summary>
    public void CatchUp() => Drain(mayWait: false, heedsBacklog: false);

    /// <summary>The same, unless a <see cref="Backlog"/> stops it first.</summary>
    public bool TryCatchUp() => Drain(mayWait: false, heedsBacklog: true) != Outcome.HeldBack;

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
        lane.NoteWake();
        Outcome outcome = Drain(mayWait: true, heedsBacklog: true);
        try
        {
            if (outcome == Outcome.More)
            {
                Wake();
            }
            else if (outcome == Outcome.HeldBack)
            {
                (Backlog!() ?? Task.CompletedTask).ConfigureAwait(false).GetAwaiter().UnsafeOnCompleted(Wake);
            }
            else if (outcome == Outcome.Empty)
            {
                lane.Readiness.TryPark(this, writing: false, CancellationToken.None);
            }
            else if (!writerEnded.IsCompleted)
            {
                if (pause == 0)
                {
                    onEnd();
                }

                LookAgainLater();
            }
        }
        catch (Exception e) when (e is PtyException or ObjectDisposedException)
        {
            // With no epoll watch to be had, polling still loses nothing.
            LookAgainLater();
        }
    }

    private void LookAgainLater()
    {
        if (!lane.Readiness.IsClosed)
        {
            pause = Math.Min((pause * 2) + 1, LongestPause);
            EventLoop.At(Alarms.Now + pause, Wake);
        }
    }

    private Outcome Drain(bool mayWait, bool heedsBacklog)
    {
        byte[] buffer = ArrayPool<byte>.Shared.Rent(BufferSize);
        try
        {
            // The pool's other work gets a turn sooner than a caller who must see everything.
            // What other threads deliver meanwhile counts, since in a flood they may win the lock nearly every time.
            long enough = Volatile.Read(ref delivered) + (mayWait ? MostBuffered / 4 : MostBuffered);
            int count = 0;
            while (Volatile.Read(ref delivered) < enough)
            {
                if (heedsBacklog && Backlog?.Invoke() is { IsCompleted: false })
                {
                    return Outcome.HeldBack;
                }

                lock (gate)
                {
                    if (finished)
                    {
                        return Outcome.Ended;
                    }

                    bool hasRead = mayWait
                        ? lane.TryBriefly(buffer, ref count, default)
                        : lane.Try(buffer, ref count, default);
                    if (!hasRead)
                    {
                        return Outcome.Empty;
                    }

                    if (count == 0)
                    {
                        return Outcome.Ended;
                    }

                    sink(buffer.AsSpan(0, count));
                    Volatile.Write(ref delivered, delivered + count);
                }
            }

            return Outcome.More;
        }
        catch (Exception e) when (e is PtyException or ObjectDisposedException)
        {
            error ??= e as PtyException;
            return Outcome.Ended;
        }
        finally
        {
            ArrayPool<byte>.Shared.Return(buffer);
        }
    }
}

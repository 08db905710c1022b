using System.Text;

namespace Pty.Core.IO;

/// <summary>
/// Queues text for a caller's <see cref="TextWriter"/>, and writes it in order on the thread pool, so that none of our
/// locks is held meanwhile. A writer that throws is not called again. Thread-safe.
/// </summary>
internal sealed class QueuedTextWriter(TextWriter writer)
{
    private const int MaxQueued = 16 << 10;

    private readonly Lock gate = new();
    private readonly StringBuilder queued = new();
    private readonly TaskCompletionSource<Exception> failure = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private Task lastBatch = Task.CompletedTask;
    private bool isBatchOpen;

    public TextWriter Writer => writer;

    /// <summary>Completes with what the writer has thrown.</summary>
    public Task<Exception> Failure => failure.Task;

    /// <summary>While the queue is full, a task to await before producing more text. Otherwise null.</summary>
    public Task? Backpressure
    {
        get
        {
            lock (gate)
            {
                return queued.Length > MaxQueued ? FlushAsync() : null;
            }
        }
    }

    public void Write(ReadOnlySpan<char> text)
    {
        lock (gate)
        {
            queued.Append(Failure.IsCompleted ? [] : text);
        }
    }

    /// <summary>
    /// Completes once all the text so far is written and flushed, or the writer has failed. It never throws.
    /// </summary>
    public Task FlushAsync()
    {
        lock (gate)
        {
            if (queued.Length > 0 && !isBatchOpen)
            {
                isBatchOpen = true;
                lastBatch = WriteBatchAsync(lastBatch);
            }

            return lastBatch;
        }
    }

    private async Task WriteBatchAsync(Task earlier)
    {
        await earlier.ConfigureAwait(ConfigureAwaitOptions.ForceYielding);
        string text;
        lock (gate)
        {
            text = queued.ToString();
            queued.Clear();
            isBatchOpen = false;
        }

        if (Failure.IsCompleted)
        {
            return;
        }

        try
        {
            await writer.WriteAsync(text).ConfigureAwait(false);
            await writer.FlushAsync().ConfigureAwait(false);
        }
        catch (Exception e)
        {
            failure.SetResult(e);
        }
    }
}

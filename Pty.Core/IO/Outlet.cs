using System.Text;

namespace Pty.Core.IO;

/// <summary>
/// Passes text to a caller's writer in order, on the thread pool, so that no lock of ours is held while it works. A
/// writer that throws is left alone from then on. Safe across threads.
/// </summary>
internal sealed class Outlet(TextWriter writer)
{
    private const int MostQueued = 16 << 10;

    private readonly Lock gate = new();
    private readonly StringBuilder queued = new();
    private readonly TaskCompletionSource<Exception> failure = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private Task lastBatch = Task.CompletedTask;
    private bool isBatchOpen;

    public TextWriter Writer => writer;

    /// <summary>Completes with what the writer has thrown.</summary>
    public Task<Exception> Failure => failure.Task;

    /// <summary>If the writer is far behind, what to wait for before making more text.</summary>
    public Task? Backlog
    {
        get
        {
            lock (gate)
            {
                return queued.Length > MostQueued ? SendAsync() : null;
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
    public Task SendAsync()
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

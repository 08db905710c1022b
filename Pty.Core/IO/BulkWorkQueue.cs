using System.Collections.Concurrent;

namespace Pty.Core.IO;

/// <summary>
/// Runs the operations of ptys with heavy output on the thread pool, in order. They share one work item there, so other
/// work, such as a key's echo, waits for one of them and not for one of each pty.
/// </summary>
internal sealed class BulkWorkQueue : IThreadPoolWorkItem
{
    private readonly ConcurrentQueue<IThreadPoolWorkItem> operations = new();
    private int count;

    public static BulkWorkQueue Shared { get; } = new();

    public void Enqueue(IThreadPoolWorkItem operation)
    {
        operations.Enqueue(operation);
        if (Interlocked.Increment(ref count) == 1)
        {
            ThreadPool.UnsafeQueueUserWorkItem(this, preferLocal: false);
        }
    }

    public void Execute()
    {
        operations.TryDequeue(out IThreadPoolWorkItem? operation);

        // The next one is scheduled first, because this one runs a caller's continuation, which may block.
        if (Interlocked.Decrement(ref count) > 0)
        {
            ThreadPool.UnsafeQueueUserWorkItem(this, preferLocal: false);
        }

        operation!.Execute();
    }
}

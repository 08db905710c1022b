namespace Pty.Core.Scripting;

/// <summary>Runs asynchronous operations one at a time, in order. Thread-safe. The server compiles this file too.</summary>
/// <param name="ready">What must complete before the first begins.</param>
internal sealed class TaskQueue(Task? ready = null)
{
    private Task last = ready ?? Task.CompletedTask;

    /// <summary>Completes once all the operations so far are over. It never throws.</summary>
    public Task Idle => Volatile.Read(ref last);

    /// <summary>The operation has its place by the time that this returns. If it is cancelled meanwhile, it never starts.</summary>
    public async Task<T> RunAsync<T>(Func<Task<T>> operation, CancellationToken cancellationToken = default)
    {
        var done = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        try
        {
            await Interlocked.Exchange(ref last, done.Task).ConfigureAwait(false);
            cancellationToken.ThrowIfCancellationRequested();
            return await operation().ConfigureAwait(false);
        }
        finally
        {
            done.SetResult();
        }
    }
}

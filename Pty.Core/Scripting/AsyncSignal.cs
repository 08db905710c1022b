namespace Pty.Core.Scripting;

/// <summary>Wakes any number of waiters when something has changed. Thread-safe. The server compiles this file too.</summary>
internal sealed class AsyncSignal
{
    private TaskCompletionSource next = new(TaskCreationOptions.RunContinuationsAsynchronously);

    /// <summary>Read this before the state that it guards, so that no change is missed.</summary>
    public Task Next => Volatile.Read(ref next).Task;

    /// <summary>
    /// Waits for one of the tasks that are not null, the time-out or the token, and never throws. Unlike a
    /// <c>WhenAny</c> that is abandoned after a time-out, it leaves no continuation on a task that lasts.
    /// </summary>
    public static async Task WhenAnyAsync(Task?[] tasks, TimeSpan timeout, CancellationToken cancellationToken)
    {
        using var done = CancellationTokenSource.CreateLinkedTokenSource(cancellationToken);
        await Task.WhenAny([.. tasks.OfType<Task>(), Task.Delay(timeout, done.Token)]).ConfigureAwait(false);
        done.Cancel();
    }

    public void Set() =>
        Interlocked.Exchange(ref next, new(TaskCreationOptions.RunContinuationsAsynchronously)).SetResult();
}

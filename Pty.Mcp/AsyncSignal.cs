namespace Pty.Mcp;

/// <summary>Wakes any number of waiters when something has changed. Thread-safe.</summary>
internal sealed class AsyncSignal
{
    private TaskCompletionSource next = new(TaskCreationOptions.RunContinuationsAsynchronously);

    /// <summary>Read this before the state that it guards, so that no change is missed.</summary>
    public Task Next => Volatile.Read(ref next).Task;

    public void Set() =>
        Interlocked.Exchange(ref next, new(TaskCreationOptions.RunContinuationsAsynchronously)).SetResult();
}

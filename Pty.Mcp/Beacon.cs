namespace Pty.Mcp;

/// <summary>Tells any number of waiters that something has changed. Safe across threads.</summary>
internal sealed class Beacon
{
    private TaskCompletionSource next = new(TaskCreationOptions.RunContinuationsAsynchronously);

    /// <summary>Take this first and look second, so that no change falls between.</summary>
    public Task Next => Volatile.Read(ref next).Task;

    public void Flash() =>
        Interlocked.Exchange(ref next, new(TaskCreationOptions.RunContinuationsAsynchronously)).SetResult();
}

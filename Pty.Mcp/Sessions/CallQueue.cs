namespace Pty.Mcp;

/// <summary>
/// Runs one session's calls in the order that they came. One that is cancelled meanwhile never starts.
/// </summary>
internal sealed class CallQueue
{
    private Task last = Task.CompletedTask;

    /// <summary>The call has its place by the time that this returns.</summary>
    public async Task<string> RunAsync(Func<Task<string>> call, CancellationToken cancellationToken)
    {
        var done = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        Task earlier = Interlocked.Exchange(ref last, done.Task);
        try
        {
            await earlier;
            cancellationToken.ThrowIfCancellationRequested();
            return await call();
        }
        finally
        {
            done.SetResult();
        }
    }
}

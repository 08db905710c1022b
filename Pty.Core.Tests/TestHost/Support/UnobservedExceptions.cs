using System.Collections.Concurrent;

namespace Pty.Core.TestHost;

/// <summary>Fails a run in which a task's exception was never observed, since a host may log those or treat them as fatal.</summary>
public static class UnobservedExceptions
{
    private static readonly ConcurrentQueue<Exception> Seen = [];

    public static void Watch() => TaskScheduler.UnobservedTaskException += (_, e) => Seen.Enqueue(e.Exception);

    public static void AssertNone()
    {
        // The event is raised when the task is finalized.
        GC.Collect();
        GC.WaitForPendingFinalizers();
        Assert.That(Seen, Is.Empty, () => $"Nobody observed: {string.Join('\n', Seen)}");
    }
}

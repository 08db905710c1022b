using Pty.Core.Interop;
using Pty.Core.IO;

namespace Pty.Core.Processes;

/// <summary>
/// An exit wakes the event loop, which wakes the pool: a tenth of the time of a very brief program. So where the last
/// child was that brief, one pool thread in the process sleeps on the next one itself, while it is as young.
/// </summary>
internal static class BriefChildren
{
    private const int Milliseconds = 5;

    private static volatile bool lastWasBrief;
    private static int watching;

    public static void NoteExit(long startedAt) => lastWasBrief = Alarms.Now - startedAt < Milliseconds;

    public static bool IsLikely(Child child) =>
        lastWasBrief && Alarms.Now - child.StartedAt < Milliseconds && ThreadPool.PendingWorkItemCount == 0;

    /// <summary>The child's exit, as a task whose continuations run on the thread that watched for it.</summary>
    public static Task<ExitStatus> WatchAsync(Child child)
    {
        var exit = new TaskCompletionSource<ExitStatus>();
        try
        {
            ThreadPool.UnsafeQueueUserWorkItem(_ => Watch(child, exit), null);
            return exit.Task;
        }
        catch (OutOfMemoryException)
        {
            // The pool could not add a thread.
            return child.Exit;
        }
    }

    private static void Watch(Child child, TaskCompletionSource<ExitStatus> exit)
    {
        if (
            child.StartedAt + Milliseconds - Alarms.Now is > 0 and long left
            && Interlocked.Exchange(ref watching, 1) == 0
        )
        {
            int end = child.CopyEndEvent();
            lastWasBrief = end >= 0 && Fd.Has(end, Constants.POLLIN, (int)left);
            Fd.Close(end);
            Volatile.Write(ref watching, 0);
        }

        if (child.TryReap())
        {
            exit.SetFromTask(child.Exit);
        }
        else
        {
            _ = child.Exit.ContinueWith(exit.SetFromTask, TaskScheduler.Default);
        }
    }
}

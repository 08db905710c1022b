using System.Collections.Concurrent;
using System.Runtime.CompilerServices;

namespace Pty.Core.Processes;

/// <summary>
/// Starts wrappers from one thread that never exits. PR_SET_PDEATHSIG, which <c>bwrap --die-with-parent</c> uses, fires
/// when the parent thread exits, and thread pool threads do.
/// </summary>
internal static class PermanentThread
{
    private static readonly Lock Gate = new();
    private static BlockingCollection<Action>? work;

    public static Task<T> RunAsync<T>(Func<T> start)
    {
        var result = new TaskCompletionSource<T>(TaskCreationOptions.RunContinuationsAsynchronously);
        lock (Gate)
        {
            work ??= StartThread();
            work.Add(Run);
        }

        return result.Task;

        void Run()
        {
            try
            {
                result.SetResult(start());
            }
            catch (Exception e)
            {
                result.SetException(e);
            }
        }
    }

    private static BlockingCollection<Action> StartThread()
    {
        BlockingCollection<Action> queue = [];
        new Thread(Serve) { IsBackground = true, Name = "Pty.Core starts" }.UnsafeStart();
        return queue;

        void Serve()
        {
            while (true)
            {
                RunNext(queue);
            }
        }
    }

    // Inlined, its local would keep the last session alive for as long as the thread sleeps.
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void RunNext(BlockingCollection<Action> queue) => queue.Take()();
}

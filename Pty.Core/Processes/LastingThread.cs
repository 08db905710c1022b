using System.Collections.Concurrent;
using System.Runtime.CompilerServices;

namespace Pty.Core.Processes;

/// <summary>
/// One thread that lives as long as the host, for starting wrappers. One that asks to die with its parent, as
/// <c>bwrap --die-with-parent</c> does, is killed when the thread that started it ends, and the pool retires its
/// threads.
/// </summary>
internal static class LastingThread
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

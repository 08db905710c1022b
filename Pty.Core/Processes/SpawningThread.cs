using System.Collections.Concurrent;
using System.Runtime.CompilerServices;
using Pty.Core.Interop;

namespace Pty.Core.Processes;

/// <summary>
/// A thread that starts children and never exits. PR_SET_PDEATHSIG, which <c>bwrap --die-with-parent</c> uses, fires when
/// the parent <em>thread</em> exits, and thread pool threads do. There are as many of these as there have been starts at
/// once, so a slow exec delays no other start.
/// </summary>
internal sealed class SpawningThread
{
    private static readonly ConcurrentStack<SpawningThread> Idle = [];

    [ThreadStatic]
    private static bool? isCurrentPermanent;

    // Held by whichever side has work to do. Monitor does not spin for long, which would compete with the child.
    private readonly object gate = new();
    private Action? work;

    /// <summary>Whether the calling thread lives as long as the host, as the main thread does.</summary>
    public static bool IsCurrentPermanent
    {
        get => isCurrentPermanent ??= CurrentProcess.IsOnMainThread;
        set => isCurrentPermanent = value;
    }

    /// <summary>Blocks until <paramref name="spawn"/> has returned on one of these threads.</summary>
    public static ProcessHandle Run(Func<ProcessHandle> spawn, string program)
    {
        var start = new Task<ProcessHandle>(spawn);
        SpawningThread thread = Idle.TryPop(out SpawningThread? idle) ? idle : Create(program);
        thread.Invoke(start.RunSynchronously);
        Idle.Push(thread);
        return start.GetAwaiter().GetResult();
    }

    private static SpawningThread Create(string program)
    {
        var created = new SpawningThread();
        try
        {
            new Thread(created.Serve) { IsBackground = true, Name = "Pty.Core starts" }.UnsafeStart();
            return created;
        }
        catch (Exception e) when (e is OutOfMemoryException or ThreadStartException)
        {
            throw PtyException.ForThread($"start '{program}'");
        }
    }

    private void Invoke(Action action)
    {
        bool wasInterrupted = false;
        lock (gate)
        {
            work = action;
            Monitor.Pulse(gate);
            while (work is not null)
            {
                try
                {
                    Monitor.Wait(gate);
                }
                catch (ThreadInterruptedException)
                {
                    // Leaving now would abandon the child.
                    wasInterrupted = true;
                }
            }
        }

        if (wasInterrupted)
        {
            Thread.CurrentThread.Interrupt();
        }
    }

    private void Serve()
    {
        lock (gate)
        {
            while (true)
            {
                RunWork();
                Monitor.Wait(gate);
            }
        }
    }

    // Inlined, its temporary would keep the last start's objects alive for as long as the thread sleeps.
    [MethodImpl(MethodImplOptions.NoInlining)]
    private void RunWork()
    {
        work?.Invoke();
        work = null;
        Monitor.Pulse(gate);
    }
}

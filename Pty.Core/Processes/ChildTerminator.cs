using System.Diagnostics.CodeAnalysis;

namespace Pty.Core.Processes;

/// <summary>
/// Kills a child after the grace period, once its <see cref="PtyProcess"/> is disposed or garbage-collected.
/// </summary>
internal sealed class ChildTerminator : IDisposable
{
    private readonly ChildProcess child;
    private readonly TimeSpan gracePeriod;
    private volatile bool isDisposed;

    public ChildTerminator(ChildProcess child, PtyPair terminal, TimeSpan gracePeriod)
    {
        this.child = child;
        this.gracePeriod = gracePeriod;

        // A caller who keeps only the terminal or its stream has not abandoned the child.
        terminal.LatestChild = this;
    }

    ~ChildTerminator() => child.KillAfter(gracePeriod);

    /// <summary>Blocks while the pty's previous child has been disposed and has not exited yet.</summary>
    public static void WaitForPreviousChild(PtyPair terminal)
    {
        if (terminal.LatestChild is ChildTerminator { isDisposed: true } last)
        {
            // One that cannot be killed must not block the caller for ever.
            double limit = last.gracePeriod < TimeSpan.Zero ? int.MaxValue : last.gracePeriod.TotalMilliseconds + 2000;
            last.child.Exit.Wait((int)Math.Min(limit, int.MaxValue));
        }
    }

    /// <summary>Leaves the child alone from now on.</summary>
    [SuppressMessage("Usage", "CA1816", Justification = "Detaching is the other way to end this object's life.")]
    public void Cancel() => GC.SuppressFinalize(this);

    public void Dispose()
    {
        isDisposed = true;
        child.KillAfter(gracePeriod);
        GC.SuppressFinalize(this);
    }
}

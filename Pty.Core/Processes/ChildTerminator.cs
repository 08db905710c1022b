using System.Diagnostics.CodeAnalysis;

namespace Pty.Core.Processes;

/// <summary>
/// Kills a child after the grace period, once its <see cref="PtyProcess"/> is disposed or garbage-collected.
/// </summary>
internal sealed class ChildTerminator : IDisposable
{
    private readonly ChildProcess child;
    private volatile bool isDisposed;

    public ChildTerminator(ChildProcess child, PtyPair terminal)
    {
        this.child = child;

        // A caller who keeps only the terminal or its stream has not abandoned the child.
        terminal.LatestChild = this;
    }

    ~ChildTerminator() => child.KillAfterGracePeriod();

    /// <summary>Blocks while the pty's previous child has been disposed and has not exited yet.</summary>
    public static void WaitForPreviousChild(PtyPair terminal)
    {
        if (terminal.LatestChild is ChildTerminator { isDisposed: true } last)
        {
            last.child.Exit.Wait(2 * ChildProcess.GraceMilliseconds);
        }
    }

    /// <summary>Leaves the child alone from now on.</summary>
    [SuppressMessage("Usage", "CA1816", Justification = "Detaching is the other way to end this object's life.")]
    public void Cancel() => GC.SuppressFinalize(this);

    public void Dispose()
    {
        isDisposed = true;
        child.KillAfterGracePeriod();
        GC.SuppressFinalize(this);
    }
}

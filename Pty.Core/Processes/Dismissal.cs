using System.Runtime.CompilerServices;
using Microsoft.Win32.SafeHandles;

namespace Pty.Core.Processes;

/// <summary>Sees a child off when its <see cref="PtyProcess"/> is disposed or abandoned.</summary>
internal sealed class Dismissal : IDisposable
{
    // Ties each finalizer to the master's handle: a caller who keeps only the terminal or its stream has not abandoned
    // the child.
    private static readonly ConditionalWeakTable<SafeFileHandle, Dismissal> Latest = [];

    private readonly Child child;
    private volatile bool dismissed;

    public Dismissal(Child child, PtyPair terminal)
    {
        this.child = child;
        Latest.AddOrUpdate(terminal.Master, this);
    }

    ~Dismissal() => child.Dismiss();

    /// <summary>Blocks while the terminal's last child has been disposed and is still on its way out.</summary>
    public static void AwaitLast(PtyPair terminal)
    {
        if (Latest.TryGetValue(terminal.Master, out Dismissal? last) && last.dismissed)
        {
            last.child.Exit.Wait(2 * Child.GraceMilliseconds);
        }
    }

    public void Dispose()
    {
        dismissed = true;
        child.Dismiss();
        GC.SuppressFinalize(this);
    }
}

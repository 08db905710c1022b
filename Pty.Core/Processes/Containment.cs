using Pty.Core.Interop;

namespace Pty.Core.Processes;

/// <summary>
/// The descendants of a child that was started with <see cref="PtyStartInfo.ContainDescendants"/>. They are exactly the
/// descendants of its supervisor, which exits once none is left. Thread-safe.
/// </summary>
internal sealed class Containment
{
    private readonly Supervisor supervisor;
    private readonly ChildProcess process;
    private bool isKilling;

    public Containment(Supervisor supervisor)
    {
        this.supervisor = supervisor;
        process = new ChildProcess(supervisor.HandOver());
        process.OnExit(supervisor.Dispose);
    }

    /// <summary>Completes once every descendant has exited, except those that the host's user may not kill.</summary>
    public Task Empty => process.Exit;

    public List<ProcessStat> FindDescendants()
    {
        List<ProcessStat> found = new ProcessTree().DescendantsOf(process.Pid);

        // Had the supervisor been reaped meanwhile, its pid could have been another process's.
        return process.TryReap() ? [] : found;
    }

    /// <summary>Kills them all, and does not wait.</summary>
    public void Kill()
    {
        if (!Interlocked.Exchange(ref isKilling, true))
        {
            supervisor.KillDescendants();
        }

        ExpectEmpty();
    }

    public void ExpectEmpty() => process.ExpectExit();
}

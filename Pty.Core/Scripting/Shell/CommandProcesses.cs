using Pty.Core.Interop;

namespace Pty.Core.Scripting;

/// <summary>
/// Tells the processes that one command has started from the jobs of earlier ones. Make it as the command begins.
/// </summary>
internal sealed class CommandProcesses(Bash bash)
{
    private const int MaxPidsToTry = 256;

    private readonly int lastPidBefore = ProcFs.LastPid;
    private readonly long startTicks = ProcFs.NowTicks;

    // A process stays the command's once it has been seen to be, though it may lose its parent and its session.
    private readonly HashSet<(int Pid, long StartTicks)> known = [];

    /// <summary>
    /// Those that still descend from the shell. Unlike <see cref="Find"/>, it reads no other process.
    /// </summary>
    public List<int> FindDescendants(int shell) =>
        ProcFs.WithDescendants(
            ProcFs.ChildrenOf(shell).Where(pid => ProcFs.ReadStat(pid) is { } child && IsNew(child))
        );

    /// <summary>
    /// Those that the command has left in the shell's session, except the jobs that it started with &amp;. Most commands
    /// leave none, so it tries only the pids that have been allocated since.
    /// </summary>
    public List<int> FindLeftovers()
    {
        int lastPid = ProcFs.LastPid;
        if (bash.Shell is not { } shell || lastPid == lastPidBefore)
        {
            return [];
        }

        IEnumerable<int> members = lastPid - lastPidBefore is > 0 and <= MaxPidsToTry and int count
            ? Enumerable.Range(lastPidBefore + 1, count).Where(pid => ProcFs.SessionOf(pid) == shell.Session)
            : ProcFs.InSession(shell.Session);
        return
        [
            .. from pid in members
            let process = ProcFs.ReadStat(pid)
            where process is { IsZombie: false } && IsNew(process)
            where process.Group == shell.Group || ProcFs.ReadStat(process.Group) is not { IsZombie: false }
            select pid,
        ];
    }

    /// <summary>Those that are alive. Thread-safe.</summary>
    public List<ProcessStat> Find()
    {
        if (bash.Shell is not { } shell)
        {
            return [];
        }

        // While the master is open, the slave's path cannot pass to another pty, whose processes would be taken for
        // ours.
        using FdLease master = bash.Terminal.Lease();
        List<ProcessStat> all = ProcFs.All();
        Dictionary<int, ProcessStat> byPid = all.ToDictionary(process => process.Pid);
        ILookup<int, int> children = all.ToLookup(process => process.Parent, process => process.Pid);
        HashSet<int> earlierGroups = [.. all.Where(process => !IsNew(process)).Select(process => process.Group)];
        earlierGroups.Remove(shell.Group);
        lock (known)
        {
            List<int> found = WithDescendants(all.Where(IsRoot).Select(root => root.Pid));
            known.UnionWith(found.Select(pid => byPid[pid].Identity));
            return all.FindAll(process => known.Contains(process.Identity) && !process.IsZombie);
        }

        List<int> WithDescendants(IEnumerable<int> roots) => ProcFs.WithDescendants(roots, pid => children[pid]);

        bool IsRoot(ProcessStat process)
        {
            if (known.Contains(process.Identity))
            {
                return true;
            }

            if (!IsNew(process) || earlierGroups.Contains(process.Group))
            {
                return false;
            }

            if (process.Parent == shell.Pid)
            {
                return true;
            }

            // An orphan's new parent is init, a wrapper or some other process outside the shell's jobs.
            bool hasOwnParent =
                byPid.TryGetValue(process.Parent, out ProcessStat? parent) && (IsNew(parent) || IsJob(parent));
            return !hasOwnParent && (process.Session == shell.Session || UsesTerminal(process));
        }

        bool IsJob(ProcessStat process) =>
            process.StartTicks >= shell.StartTicks && !WithDescendants(children[process.Pid]).Contains(shell.Pid);
    }

    /// <summary>
    /// Only the first three descriptors count, since any child of the host has a copy of the rest until it executes.
    /// </summary>
    private bool UsesTerminal(ProcessStat process) =>
        Enumerable.Range(0, 3).Any(fd => Files.AreSame($"/proc/{process.Pid}/fd/{fd}", bash.Terminal.Name));

    /// <summary>The clock has only a hundred ticks a second, and within one the numbers tell the order.</summary>
    private bool IsNew(ProcessStat process) =>
        process.StartTicks > startTicks
        || (process.StartTicks == startTicks && ProcFs.IsLater(process.Pid, lastPidBefore));
}

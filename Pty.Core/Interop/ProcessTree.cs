namespace Pty.Core.Interop;

/// <summary>All processes at one moment, by their parents.</summary>
internal sealed class ProcessTree
{
    private readonly Dictionary<int, List<ProcessStat>> children = [];

    public ProcessTree()
    {
        All = ProcFs.All();
        foreach (ProcessStat process in All)
        {
            children.TryAdd(process.Parent, []);
            children[process.Parent].Add(process);
        }
    }

    public List<ProcessStat> All { get; }

    public List<ProcessStat> ChildrenOf(int pid) => children.GetValueOrDefault(pid) ?? [];

    /// <summary>The descendants of a process, the nearest first.</summary>
    public List<ProcessStat> DescendantsOf(int pid)
    {
        // The processes were not read at once, so a reused number could make a circle.
        List<ProcessStat> found = [.. ChildrenOf(pid)];
        for (int i = 0; i < found.Count && found.Count <= All.Count; i++)
        {
            found.AddRange(ChildrenOf(found[i].Pid));
        }

        return found;
    }
}

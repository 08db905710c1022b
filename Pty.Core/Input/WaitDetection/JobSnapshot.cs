using Pty.Core.Interop;

namespace Pty.Core.Input;

/// <summary>A terminal's foreground job, as /proc shows it at one moment.</summary>
internal sealed class JobSnapshot
{
    /// <param name="members">Its processes.</param>
    /// <param name="isTerminal">Tells its terminal from other files.</param>
    /// <param name="readsAreTimed">Whether the terminal's attributes cut each read short.</param>
    public JobSnapshot(List<int> members, Predicate<FileStatus> isTerminal, bool readsAreTimed = false)
    {
        Members = members;
        var waits = new ThreadWaitReader(isTerminal);
        foreach (int pid in members)
        {
            List<ThreadWait> threads = waits.Of(pid);
            IsInTimedSleep |= threads.Exists(thread => thread.Call is { IsTimed: true });
            ThreadWait? reader = threads.Find(thread => thread.WaitsOn(WaitTargets.Terminal));
            ReaderKind kind = reader is null ? WithoutReader(threads) : WithReader(reader, threads, readsAreTimed);
            if (kind > Reader)
            {
                Reader = kind;
                Call = reader?.Call;
            }
        }
    }

    public List<int> Members { get; }

    public ReaderKind Reader { get; }

    /// <summary>Whether a thread is in a system call with a time-out.</summary>
    public bool IsInTimedSleep { get; }

    /// <summary>The call in which it sleeps on the terminal, if that is seen.</summary>
    public BlockedSyscall? Call { get; }

    /// <summary>The processes of a group, with those that /proc hides. Null if it cannot be read.</summary>
    public static List<int>? InGroup(int group)
    {
        List<int> members;
        try
        {
            members = ProcFs.InGroup(group);
        }
        catch (IOException)
        {
            return null;
        }

        if (!ProcFs.HidesProcesses)
        {
            return members;
        }

        // A hidden member is the leader, or the child or the sibling of one that shows.
        List<int> candidates = [group];
        foreach (int pid in members)
        {
            candidates.AddRange(ProcFs.ChildrenOf(pid));
            candidates.AddRange(ProcFs.ReadStat(pid) is { } stat ? ProcFs.ChildrenOf(stat.Parent) : []);
        }

        List<int> all = [.. members.Union(candidates.FindAll(pid => ProcFs.GroupOf(pid) == group))];
        return all.Count > 0 ? all : null;
    }

    /// <summary>The foreground jobs of the inner ptys, if this job is a relay such as script or sudo.</summary>
    public List<ProcessStat> FindRelayed()
    {
        List<ProcessStat> relayed = [];
        List<int> found = [.. Members];
        HashSet<int> sessions = [];
        for (int i = 0; i < found.Count; i++)
        {
            if (ProcFs.ReadStat(found[i]) is not { } process)
            {
                continue;
            }

            if (i < Members.Count)
            {
                sessions.Add(process.Session);
            }
            else if (sessions.Contains(process.Session))
            {
                // A background job of this same terminal.
                continue;
            }
            else if (process.Terminal != 0 && process.Group == process.ForegroundGroup)
            {
                relayed.Add(process);
            }

            found.AddRange(ProcFs.ChildrenOf(process.Pid).FindAll(child => !found.Contains(child)));
        }

        return relayed;
    }

    private static ReaderKind WithoutReader(List<ThreadWait> threads)
    {
        if (threads.Exists(thread => thread.WaitsOn(WaitTargets.Unknown)))
        {
            return ReaderKind.Uninspectable;
        }

        return threads.Exists(thread => thread.WaitsOn(WaitTargets.External)) ? ReaderKind.SocketOnly : ReaderKind.None;
    }

    private static ReaderKind WithReader(ThreadWait reader, List<ThreadWait> threads, bool readsAreTimed)
    {
        BlockedSyscall call = reader.Call!;
        bool isLoop = reader.WaitsOn(WaitTargets.Pipe);
        bool hasTimer = call.IsRead
            ? readsAreTimed
            : call.Timeout < (isLoop ? TimeSpan.MaxValue : InputTimings.MinUserTimeout);
        if (hasTimer || threads.Exists(thread => thread.WaitsOn(WaitTargets.External)))
        {
            return ReaderKind.Multiplexed;
        }

        // A program may leave the keys to a thread of their own, while its main one does the work.
        bool isMainPausing = threads.Exists(thread =>
            thread != reader && thread.Call is { IsMainThread: true, IsTimed: true }
        );
        bool mayAwaitChild = (isLoop || !call.IsMainThread) && ProcFs.ChildrenOf(call.Pid).Count > 0;
        if (isMainPausing || mayAwaitChild)
        {
            return ReaderKind.Multiplexed;
        }

        return isLoop || threads.Count > 1 ? ReaderKind.EventLoop : ReaderKind.Exclusive;
    }
}

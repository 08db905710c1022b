using System.Diagnostics;
using System.Diagnostics.CodeAnalysis;
using Pty.Core.Interop;

namespace Pty.Core.Input;

/// <summary>
/// Takes an <see cref="InputWaitSample"/> of a pty from /proc, its attributes and its screen. Not thread-safe.
/// </summary>
/// <param name="terminal">The terminal.</param>
/// <param name="output">Its screen, if there is one.</param>
/// <param name="shellJob">Null unless the job is a shell's command.</param>
[SuppressMessage("Design", "CA1001", Justification = "CloseDescriptors releases them after each series of samples.")]
internal sealed class InputWaitSampler(PtyPair terminal, IScreenSource? output, IShellJob? shellJob = null)
{
    private readonly ScreenChangeTracker screen = new(output, terminal.InputWriter.Typed);
    private readonly JobActivityTracker activity = new();
    private InputQueue? input;
    private CachedReadCall? cachedRead;
    private List<int> members = [];
    private long searchedAfter;

    /// <summary>The system call in which the last sample found the job blocked on the pty.</summary>
    public BlockedSyscall? Call { get; private set; }

    /// <summary>What <see cref="SecretDetector"/> said in the last full sample.</summary>
    public bool ReadsSecret { get; private set; }

    /// <summary>The job's processes in the last full sample, with those behind a relay.</summary>
    public List<int> Processes { get; private set; } = [];

    /// <summary>The screen as of the last full sample.</summary>
    public ScreenChangeTracker Screen => screen;

    private InputQueue Input => input ??= new InputQueue(terminal);

    /// <summary>
    /// A cheaper sample, for the next key or line of a series: a reader that is back in the same system call is
    /// classified as before. It keeps the slave open, so that the master cannot reach EOF, until
    /// <see cref="CloseDescriptors"/>.
    /// </summary>
    /// <param name="isHurried">Whether to skip the full sample while that reader is running.</param>
    public InputWaitSample QuickSample(bool isHurried)
    {
        long lastReply = terminal.QueryReplies.LastTyped;
        if (Input.HasUnread)
        {
            return NotSleeping(new InputWaitSample { HasUnreadInput = true });
        }

        switch (cachedRead?.Find())
        {
            case CachedReadCall.ThreadState.Running when isHurried:
                return NotSleeping(new InputWaitSample { IsRunning = true });
            case CachedReadCall.ThreadState.InSameCall
                when cachedRead.Reader is ReaderKind.EventLoop or ReaderKind.Exclusive || ModeNow == InputMode.Cbreak:
                Call = cachedRead.Call;
                bool isInTransit = IsInTransit(lastReply, out Termios attributes);
                return new InputWaitSample
                {
                    Reader = cachedRead.Reader,
                    Mode = ModeOf(attributes),
                    IsInTransit = isInTransit,
                };
            default:
                return Sample();
        }
    }

    public InputWaitSample Sample()
    {
        try
        {
            return Gather();
        }
        finally
        {
            CloseDescriptors();
        }
    }

    public void CloseDescriptors()
    {
        input?.Dispose();
        input = null;
        cachedRead?.CloseDescriptors();
    }

    private InputMode ModeNow => ModeOf(terminal.Attributes);

    /// <summary>
    /// The order matters: the input queue, the job, then the screen. A reader that is seen blocked has then processed
    /// all input, and its earlier output is on the screen.
    /// </summary>
    private InputWaitSample Gather()
    {
        long lastReply = terminal.QueryReplies.LastTyped;
        long lastTyped = terminal.InputWriter.LastTyped;
        if (Input.HasUnread)
        {
            return NotSleeping(new InputWaitSample { HasUnreadInput = true });
        }

        JobSnapshot? job = Input.FindJob(shellJob?.FindDetachedProcesses() ?? FindMembers(lastTyped));
        List<ProcessStat> relayed = job is { Reader: ReaderKind.Multiplexed or ReaderKind.Uninspectable }
            ? job.FindRelayed()
            : [];
        RelayedJob? inner = RelayedJob.Among(relayed);
        List<int> pids = [.. job?.Members ?? [], .. relayed.ConvertAll(process => process.Pid)];
        Processes = pids;
        var counters = ActivityCounters.Take(pids, isPipeLocked: (inner?.Job ?? job)?.Call is { IsSplice: true });
        bool isInTransit = IsInTransit(lastReply, out Termios attributes);
        screen.Update();

        // An editor that runs a job on a terminal of its own still takes keys itself.
        inner = screen.Latest.IsAlternate ? null : inner;
        attributes = inner?.Attributes ?? attributes;
        Remember(job, isRelay: relayed.Count > 0);
        bool isAuthenticating = !attributes.Echo && pids.Exists(SecretDetector.IsAuthenticating);
        ReadsSecret = SecretDetector.ReadsSecret(attributes, screen.Latest, isAuthenticating);
        ReaderKind reader = ReaderOf(job, inner);

        // A background job may print all the while. For a job that writes for itself, only its own writes count.
        long changedAt = Math.Min(
            screen.ChangedAt,
            reader == ReaderKind.EventLoop ? activity.LastWrite(pids) : long.MaxValue
        );
        var sample = new InputWaitSample
        {
            HasUnreadInput = inner is { HasUnread: true } || terminal.InputWriter.LastTyped != lastTyped,
            IsInTransit = isInTransit || screen.Latest.IsUpdating,
            Reader = reader,
            Mode = ModeOf(attributes),
            IsRunning = counters.IsRunning,
            QuietTime = Stopwatch.GetElapsedTime(Math.Max(changedAt, lastTyped)),
            Prompt = screen.Prompt,
            Unacknowledged = lastTyped > screen.ChangedAt ? terminal.InputWriter.LastInput : UnacknowledgedInput.None,
        };

        // The shell is read after its job, so that a command which ends in between is noticed.
        sample = sample with { MayHaveFinished = !sample.IsReading && shellJob is { MayHaveFinished: true } };
        return activity.Add(sample, counters, lastTyped, isInTimedSleep: job is { IsInTimedSleep: true });
    }

    /// <summary>
    /// A relayed job is never <see cref="ReaderKind.Exclusive"/>, because its output may still be passing through the
    /// relay.
    /// </summary>
    private static ReaderKind ReaderOf(JobSnapshot? job, RelayedJob? inner) =>
        inner?.Job.Reader switch
        {
            null => job?.Reader ?? ReaderKind.Uninspectable,
            ReaderKind.Exclusive => ReaderKind.EventLoop,
            ReaderKind reader => reader,
        };

    /// <summary>
    /// The foreground process group, found from the session leader downward, so that the machine's other processes cost
    /// nothing. Null if all of /proc must be searched.
    /// </summary>
    private List<int>? FindMembers(long lastTyped)
    {
        if (
            terminal.ForegroundProcessGroup is not { } group
            || terminal.SessionId is not { } leader
            || !ProcFs.CanFollowChildren
        )
        {
            return null;
        }

        long quietSince = Math.Max(screen.ChangedAt, lastTyped);
        if (quietSince != searchedAfter && Stopwatch.GetElapsedTime(quietSince) > InputTimings.OrphanSearchDelay)
        {
            searchedAfter = quietSince;
            members = JobSnapshot.InGroup(group) ?? [];
        }

        members = ProcFs.WithDescendants([leader, group, .. members]).FindAll(pid => ProcFs.GroupOf(pid) == group);
        return members.Count > 0 ? members : null;
    }

    private void Remember(JobSnapshot? job, bool isRelay)
    {
        Call = job?.Call;
        if (Call is not null)
        {
            cachedRead?.CloseDescriptors();
            cachedRead = isRelay ? null : new CachedReadCall(Call, job!.Reader);
        }
    }

    private InputWaitSample NotSleeping(InputWaitSample sample)
    {
        Call = null;
        activity.NoteWork();
        return sample;
    }

    /// <summary>
    /// A program that has sent a terminal query is also blocked in a read, but would take input for the reply. This
    /// checks the output and then the reply queue, the order in which a query travels.
    /// </summary>
    private bool IsInTransit(long lastReply, out Termios attributes)
    {
        bool isCaughtUp = output?.TryCatchUp() ?? true;
        attributes = terminal.Attributes;
        bool awaitsReply = !terminal.QueryReplies.IsIdle && attributes.AcceptsReplies;
        return !isCaughtUp || awaitsReply || terminal.QueryReplies.LastTyped != lastReply;
    }

    /// <summary>A mode that the terminal was opened in says nothing of the job.</summary>
    private InputMode ModeOf(in Termios attributes)
    {
        if (attributes.IsCanonical)
        {
            return attributes.Echo || !terminal.InitialAttributes.LocalModes.HasFlag(LocalModes.ECHO)
                ? InputMode.Canonical
                : InputMode.CanonicalNoEcho;
        }

        bool isRaw = !attributes.OutputModes.HasFlag(OutputModes.OPOST);
        return isRaw && terminal.InitialAttributes.LocalModes.HasFlag(LocalModes.ICANON)
            ? InputMode.Raw
            : InputMode.Cbreak;
    }
}

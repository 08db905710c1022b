using System.Diagnostics;
using System.Diagnostics.CodeAnalysis;
using Pty.Core.Interop;

namespace Pty.Core.Terminals;

/// <summary>
/// Gathers the <see cref="Evidence"/> on a terminal. Use it from one thread at a time.
/// </summary>
/// <param name="terminal">The terminal.</param>
/// <param name="output">Its reader, if that keeps a screen.</param>
/// <param name="findDetached">The job's processes where they are not the foreground group, and otherwise null.</param>
[SuppressMessage("Design", "CA1001", Justification = "LetGo releases the descriptors after each run of looks.")]
internal sealed class Lookout(PtyPair terminal, IOutputWatch? output, Func<List<int>?>? findDetached = null)
{
    private readonly ScreenHistory screen = new(output);
    private readonly JobHistory history = new();
    private InputQueue? input;
    private UsualReader? usual;

    /// <summary>The call in which the last look found the job asleep on the terminal.</summary>
    public SleepingCall? Call { get; private set; }

    /// <summary>
    /// Whether the terminal that the job reads, as of the last full look, takes a line without showing it.
    /// </summary>
    public bool HidesLine { get; private set; }

    /// <summary>The screen as of the last full look.</summary>
    public ScreenHistory Screen => screen;

    private InputQueue Input => input ??= new InputQueue(terminal);

    /// <summary>
    /// Enough of a look for the next key or line of a run: a reader that is back in its usual call counts as it did
    /// then. It holds the slave open, so that the stream cannot end, until <see cref="LetGo"/>.
    /// </summary>
    /// <param name="isHurried">Whether to look no further while that reader is at work.</param>
    public Evidence Glance(bool isHurried)
    {
        long lastAnswer = terminal.Answers.LastTyped;
        if (Input.HasUnread)
        {
            return NotAtRest(new Evidence { HasUnreadInput = true });
        }

        switch (usual?.Find())
        {
            case UsualReader.Whereabouts.Running when isHurried:
                return NotAtRest(new Evidence { IsComputing = true });
            case UsualReader.Whereabouts.Back when usual.Listener >= Listener.Foremost || ModeNow == Mode.Keys:
                Call = usual.Call;
                bool isInTransit = IsInTransit(lastAnswer, out Termios attributes);
                return new Evidence
                {
                    Listener = usual.Listener,
                    Mode = ModeOf(attributes),
                    IsInTransit = isInTransit,
                };
            default:
                return Look();
        }
    }

    public Evidence Look()
    {
        try
        {
            return Gather();
        }
        finally
        {
            LetGo();
        }
    }

    public void LetGo()
    {
        input?.Dispose();
        input = null;
        usual?.LetGo();
    }

    private Mode ModeNow => ModeOf(terminal.Attributes);

    /// <summary>
    /// In this order, a reader that is seen asleep has dealt with all input, and what it wrote before is on the screen.
    /// </summary>
    private Evidence Gather()
    {
        long lastAnswer = terminal.Answers.LastTyped;
        long lastTyped = terminal.Typist.LastTyped;
        if (Input.HasUnread)
        {
            return NotAtRest(new Evidence { HasUnreadInput = true });
        }

        Job? job = Input.FindJob(findDetached?.Invoke());
        List<ProcessStat> relayed = job is { Listener: Listener.Beside or Listener.Hidden } ? job.FindRelayed() : [];
        RelayedJob? inner = RelayedJob.Among(relayed);
        List<int> pids = [.. job?.Members ?? [], .. relayed.ConvertAll(process => process.Pid)];
        var pulse = Pulse.Take(pids, isPipeLocked: (inner?.Job ?? job)?.Call is { IsSplice: true });
        bool isInTransit = IsInTransit(lastAnswer, out Termios attributes);
        screen.Update();

        // An editor that runs a job on a terminal of its own still takes keys itself.
        inner = screen.Latest.IsAlternate ? null : inner;
        attributes = inner?.Attributes ?? attributes;
        Remember(job, isRelay: relayed.Count > 0);
        HidesLine = attributes.IsCanonical && !attributes.Echo;
        Listener listener = ListenerOf(job, inner);

        // A background job may print all the while. For a job that writes for itself, only its own writes count.
        long changedAt = Math.Min(
            screen.ChangedAt,
            listener == Listener.Foremost ? history.LastWrite(pids) : long.MaxValue
        );
        var seen = new Evidence
        {
            HasUnreadInput = inner is { HasUnread: true } || terminal.Typist.LastTyped != lastTyped,
            IsInTransit = isInTransit || screen.Latest.IsUpdating,
            Listener = listener,
            Mode = ModeOf(attributes),
            IsComputing = pulse.IsComputing,
            Stillness = Stopwatch.GetElapsedTime(Math.Max(changedAt, lastTyped)),
            Cue = screen.Cue,
            Unanswered = lastTyped > screen.ChangedAt ? terminal.Typist.LastInput : Unanswered.None,
        };
        return history.Add(seen, pulse, lastTyped, isPausing: job is { IsPausing: true });
    }

    /// <summary>
    /// What a relayed job has written may still be on its way through the relay, so it is never alone.
    /// </summary>
    private static Listener ListenerOf(Job? job, RelayedJob? inner) =>
        inner?.Job.Listener switch
        {
            null => job?.Listener ?? Listener.Hidden,
            Listener.Alone => Listener.Foremost,
            Listener listener => listener,
        };

    private void Remember(Job? job, bool isRelay)
    {
        Call = job?.Call;
        if (Call is not null)
        {
            usual?.LetGo();
            usual = isRelay ? null : new UsualReader(Call, job!.Listener);
        }
    }

    private Evidence NotAtRest(Evidence seen)
    {
        Call = null;
        history.NoteWork();
        return seen;
    }

    /// <summary>
    /// A program that has asked its terminal a question also sleeps in a read, but would take input for the answer.
    /// This follows a question and its answer in the order that they travel.
    /// </summary>
    private bool IsInTransit(long lastAnswer, out Termios attributes)
    {
        bool isCaughtUp = output?.TryCatchUp() ?? true;
        attributes = terminal.Attributes;
        bool awaitsAnswer = terminal.OwesAnswer && attributes.TakesAnswers;
        return !isCaughtUp || awaitsAnswer || terminal.Answers.LastTyped != lastAnswer;
    }

    /// <summary>A mode that the terminal was opened in says nothing of the job.</summary>
    private Mode ModeOf(in Termios attributes)
    {
        if (attributes.IsCanonical)
        {
            return attributes.Echo || !terminal.Opened.HasFlag(LocalModes.ECHO) ? Mode.Lines : Mode.Secret;
        }

        bool isRaw = !attributes.OutputModes.HasFlag(OutputModes.OPOST);
        return isRaw && terminal.Opened.HasFlag(LocalModes.ICANON) ? Mode.Raw : Mode.Keys;
    }
}

namespace Pty.Core.Input;

/// <summary>How a process reads its pty, from the least definite to the most. A job counts as its most definite.</summary>
internal enum ReaderKind
{
    /// <summary>Every thread can be inspected, and none is blocked on the pty.</summary>
    None,

    /// <summary>
    /// None is, but one is blocked on a socket, over which it may have passed the pty on, as tmux does.
    /// </summary>
    SocketOnly,

    /// <summary>Part of the job cannot be inspected, as with sudo.</summary>
    Uninspectable,

    /// <summary>Blocked on the pty and also on a socket, a timer or children, as ssh or a test watcher is.</summary>
    Multiplexed,

    /// <summary>Blocked on the pty, in a runtime whose other threads or wake-up pipes may still bring work.</summary>
    EventLoop,

    /// <summary>The process has one thread, which is blocked on the pty and on nothing else.</summary>
    Exclusive,
}

/// <summary>The mode that the job has put the pty in.</summary>
internal enum InputMode
{
    /// <summary>ICANON is on.</summary>
    Canonical,

    /// <summary>ICANON is on, and the job has turned ECHO off, as getpass(3) does.</summary>
    CanonicalNoEcho,

    /// <summary>ICANON is off, so the job gets each key.</summary>
    Cbreak,

    /// <summary>OPOST is off too. A relay does that whether or not the program behind it wants input.</summary>
    Raw,
}

/// <summary>Input after which the screen has not changed yet.</summary>
internal enum UnacknowledgedInput
{
    None,
    Key,
    Line,
}

/// <summary>All that <see cref="InputWaitClassifier"/> knows of a pty and its foreground job at one moment.</summary>
internal sealed record InputWaitSample
{
    /// <summary>Whether the input queue holds bytes that the job has not read.</summary>
    public bool HasUnreadInput { get; init; }

    /// <summary>Whether output is still to be read, or a reply to a terminal query is still to be written.</summary>
    public bool IsInTransit { get; init; }

    public ReaderKind Reader { get; init; }

    public InputMode Mode { get; init; }

    /// <summary>Whether a thread of the job is running, or in uninterruptible sleep.</summary>
    public bool IsRunning { get; init; }

    /// <summary>
    /// Whether the job is a shell that may have finished its command. Until its report has been read, a shell that
    /// waits for the next command looks like a program that polls.
    /// </summary>
    public bool MayHaveFinished { get; init; }

    /// <summary>For how long every sample has found the job asleep, with all input read.</summary>
    public TimeSpan SleepTime { get; init; }

    /// <summary>For how long nothing has been typed, and the job has not changed the screen.</summary>
    public TimeSpan QuietTime { get; init; }

    /// <summary>The age of the job's last wake-up but one. A single wake-up may be a process's start or exit.</summary>
    public TimeSpan SinceSecondLastWakeUp { get; init; } = TimeSpan.MaxValue;

    /// <summary>For how long wake-ups have come at most <see cref="InputTimings.MaxWakeUpGap"/> apart.</summary>
    public TimeSpan WakeUpSeriesTime { get; init; }

    public PromptKind Prompt { get; init; }

    public UnacknowledgedInput Unacknowledged { get; init; }

    /// <summary>Whether a thread is seen blocked on the pty.</summary>
    public bool IsReading => Reader is ReaderKind.Multiplexed or ReaderKind.EventLoop or ReaderKind.Exclusive;

    /// <summary>Whether that thread reads for its own process, and not as a relay for another program.</summary>
    public bool ReadsForItself =>
        Reader is ReaderKind.EventLoop or ReaderKind.Exclusive || (IsReading && Mode == InputMode.Cbreak);

    public bool IsCanonical => Mode is InputMode.Canonical or InputMode.CanonicalNoEcho;

    /// <summary>Whether the job could be taking keys in a way that /proc does not show.</summary>
    public bool MayPoll => !IsCanonical && (Reader == ReaderKind.SocketOnly || HasWokenTwiceWhileQuiet);

    private bool HasWokenTwiceWhileQuiet => SinceSecondLastWakeUp < QuietTime - InputTimings.SettleTime;
}

namespace Pty.Core.Terminals;

/// <summary>How the foreground job is seen to listen to its terminal.</summary>
internal enum Listener
{
    /// <summary>Every thread can be inspected, and none sleeps on the terminal.</summary>
    None,

    /// <summary>
    /// None does, but one has a connection, over which it may have handed the terminal on, as tmux does.
    /// </summary>
    Connected,

    /// <summary>Part of the job cannot be inspected, as with sudo.</summary>
    Hidden,

    /// <summary>On the terminal beside a connection, a timer or children, as ssh or a test watcher.</summary>
    Beside,

    /// <summary>On the terminal, in a runtime whose other threads or wake-ups may still bring work.</summary>
    Foremost,

    /// <summary>One thread, on the terminal and nothing else.</summary>
    Alone,
}

/// <summary>What the job has made of the terminal's attributes.</summary>
internal enum Mode
{
    /// <summary>The kernel collects lines.</summary>
    Lines,

    /// <summary>The same, and the job has turned echo off.</summary>
    Secret,

    /// <summary>The job gets each key.</summary>
    Keys,

    /// <summary>The job has made it raw. A relay does that whether or not anything behind it asks.</summary>
    Raw,
}

/// <summary>Input to which the screen has shown no reaction yet.</summary>
internal enum Unanswered
{
    None,
    Key,
    Line,
}

/// <summary>All that the <see cref="Judge"/> knows of a terminal and its foreground job.</summary>
internal sealed record Evidence
{
    /// <summary>Typed input that the job has not read.</summary>
    public bool HasUnreadInput { get; init; }

    /// <summary>Output, or the answer to a question to the terminal, is still on its way.</summary>
    public bool IsInTransit { get; init; }

    public Listener Listener { get; init; }

    public Mode Mode { get; init; }

    /// <summary>Some thread of the job is at work.</summary>
    public bool IsComputing { get; init; }

    /// <summary>How long every look has found the job asleep, with all input read.</summary>
    public TimeSpan Rest { get; init; }

    /// <summary>How long nothing has been typed, and the job has changed nothing on the screen.</summary>
    public TimeSpan Stillness { get; init; }

    /// <summary>Within what time the job has twice woken by itself. Once may be a program that starts or ends.</summary>
    public TimeSpan SinceWakingTwice { get; init; } = TimeSpan.MaxValue;

    /// <summary>For how long it has kept resting and waking, about every second or more often.</summary>
    public TimeSpan Restlessness { get; init; }

    public Cue Cue { get; init; }

    public Unanswered Unanswered { get; init; }

    /// <summary>Whether a thread is seen asleep on the terminal.</summary>
    public bool IsListening => Listener >= Listener.Beside;

    /// <summary>Whether that thread takes input for its own use, and not for a program out of sight.</summary>
    public bool ListensForItself => Listener >= Listener.Foremost || (IsListening && Mode == Mode.Keys);

    /// <summary>Whether the job could be taking keys in a way that /proc does not show.</summary>
    public bool MayPoll =>
        Mode >= Mode.Keys && (Listener == Listener.Connected || SinceWakingTwice < Stillness - Judge.Moment);
}

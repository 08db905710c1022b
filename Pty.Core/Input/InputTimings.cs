namespace Pty.Core.Input;

/// <summary>Every duration that wait detection and typing depend on, with the reason for its value.</summary>
internal static class InputTimings
{
    // Classifying a sample.

    /// <summary>How long a job must be asleep and silent: enough for its threads and relays to pass data on.</summary>
    public static readonly TimeSpan SettleTime = TimeSpan.FromMilliseconds(20);

    /// <summary>How long a prompt must stay unchanged: more than a spinner's frame, or a pause within a line.</summary>
    public static readonly TimeSpan PromptStableTime = TimeSpan.FromMilliseconds(150);

    /// <summary>How long a key may go without a visible effect: enough for a round trip over a network.</summary>
    public static readonly TimeSpan KeyRoundTripTime = TimeSpan.FromMilliseconds(700);

    /// <summary>A poll or select with a shorter time-out is one turn of a loop, not a time limit for a user.</summary>
    public static readonly TimeSpan MinUserTimeout = TimeSpan.FromSeconds(1);

    /// <summary>The longest gap within a series of wake-ups: a little more than <c>sleep 1</c> in a loop.</summary>
    public static readonly TimeSpan MaxWakeUpGap = TimeSpan.FromSeconds(1.2);

    /// <summary>How long such a series must last to count as polling. A program's start-up is shorter.</summary>
    public static readonly TimeSpan MinPollingTime = TimeSpan.FromSeconds(3);

    /// <summary>How long a reader may keep drawing, as an animation does, before WaitForInputAsync returns.</summary>
    public static readonly TimeSpan AnimationTimeout = TimeSpan.FromSeconds(1);

    /// <summary>
    /// After how much silence all of /proc is searched once for orphans in the job, which no parent leads to.
    /// </summary>
    public static readonly TimeSpan OrphanSearchDelay = TimeSpan.FromMilliseconds(500);

    // Scheduling samples.

    /// <summary>The first pause after input. A quick program is at its next prompt by then.</summary>
    public static readonly TimeSpan MinSampleInterval = TimeSpan.FromMilliseconds(2);

    /// <summary>The longest pause while there is output or input: a delay that a user does not notice.</summary>
    public static readonly TimeSpan ActiveSampleInterval = TimeSpan.FromMilliseconds(40);

    /// <summary>
    /// After this much silence a command is idle. It exceeds each duration that the classifier waits for.
    /// </summary>
    public static readonly TimeSpan IdleThreshold = TimeSpan.FromSeconds(1);

    /// <summary>
    /// The pause for an idle command. With a second sample, a silent prompt is found within a second.
    /// </summary>
    public static readonly TimeSpan IdleSampleInterval = TimeSpan.FromMilliseconds(750);

    // Typing lines.

    /// <summary>How long a line waits for a prompt from a program that may be reading already.</summary>
    public static readonly TimeSpan PromptTimeout = TimeSpan.FromMilliseconds(250);

    /// <summary>The same behind a relay such as ssh, where a login can come before the prompt.</summary>
    public static readonly TimeSpan RelayPromptTimeout = TimeSpan.FromSeconds(2);

    /// <summary>
    /// How long input waits for a program that polls, and so is never seen in read(2). It is just over
    /// <see cref="MinPollingTime"/>, so that polling has been recognised by then.
    /// </summary>
    public static readonly TimeSpan PollingReaderTimeout = TimeSpan.FromSeconds(3.3);

    /// <summary>How long a line waits for a program that is still on its way to a prompt, on a busy machine.</summary>
    public static readonly TimeSpan FirstReadTimeout = TimeSpan.FromSeconds(30);

    /// <summary>
    /// How long an unread VEOF character stays in the input queue. It is then flushed, because it would become a NUL
    /// if the program left canonical mode.
    /// </summary>
    public static readonly TimeSpan UnreadEofLifetime = TimeSpan.FromMilliseconds(200);

    /// <summary>
    /// How long ECHO must stay off before a password goes to a program that is not seen reading. A program may call
    /// tcsetattr twice, and flush the input each time.
    /// </summary>
    public static readonly TimeSpan EchoOffStableTime = TimeSpan.FromMilliseconds(500);

    // Typing keys.

    /// <summary>
    /// How long a call waits for a program to take a key, before it returns and leaves the key queued.
    /// </summary>
    public static readonly TimeSpan KeyStallTime = TimeSpan.FromMilliseconds(50);

    /// <summary>How long a program may process one key before it gets the next anyway.</summary>
    public static readonly TimeSpan KeyReadTimeout = TimeSpan.FromSeconds(1);

    /// <summary>The same for a key such as Enter, which picks the wrong item if it comes too early.</summary>
    public static readonly TimeSpan ConfirmKeyTimeout = TimeSpan.FromSeconds(3);

    /// <summary>The longest that a program waits for a byte after ESC: ncurses' default ESCDELAY.</summary>
    public static readonly TimeSpan MaxEscapeDelay = TimeSpan.FromSeconds(1);

    /// <summary>
    /// Added to that delay for scheduling. It also covers the shorter timers that /proc does not show.
    /// </summary>
    public static readonly TimeSpan EscapeDelayMargin = TimeSpan.FromMilliseconds(100);

    /// <summary>How long after typing ESC the next key goes in any case, even if ESC was read late.</summary>
    public static readonly TimeSpan EscapeKeyTimeout = TimeSpan.FromSeconds(3);

    // Replying to terminal queries.

    /// <summary>
    /// How long a reply waits for ECHO and ICANON to go off. A program may query first and then do that.
    /// </summary>
    public static readonly TimeSpan QueryReplyTimeout = TimeSpan.FromSeconds(1.5);
}

using static Pty.Core.Input.InputTimings;
using static Pty.Core.Input.InputWaitClassifier;

namespace Pty.Core.Input;

/// <summary>What a line of piped input waits for. It is relaxed once a program has let a line time out.</summary>
internal enum LineTrigger
{
    Prompt,
    Settled,
    MayRead,
    InputRead,
    Always,
}

/// <summary>
/// What each user of <see cref="InputWaitClassifier"/> does with a sample. Like the classifier, these have no state,
/// clock or system call.
/// </summary>
internal static class InputWaitPolicy
{
    // Lines of piped input (LinePacer).

    /// <summary>Whether the job asks for a line, by a prompt or by reading for itself.</summary>
    public static bool WantsLine(InputWaitSample sample) =>
        IsPrompting(sample) || (HasReadAllInput(sample) && sample.ReadsForItself);

    public static bool Meets(InputWaitSample sample, LineTrigger trigger) =>
        trigger switch
        {
            LineTrigger.Prompt => IsPrompting(sample),
            LineTrigger.Settled => HasSettled(sample),
            LineTrigger.MayRead => MayRead(sample),
            LineTrigger.InputRead => HasReadAllInput(sample),
            _ => true,
        };

    /// <summary>Whether a line that has waited this long goes to the job unasked.</summary>
    public static bool HasLineTimedOut(InputWaitSample sample, TimeSpan waited)
    {
        bool mayBeReading = sample.IsReading || sample.Reader == ReaderKind.Uninspectable;
        TimeSpan promptTimeout = sample.Mode == InputMode.Raw ? RelayPromptTimeout : PromptTimeout;
        if (mayBeReading && Classify(sample) == InputWaitState.Idle && sample.SleepTime >= promptTimeout)
        {
            return true;
        }

        // A program that has left canonical mode has begun to read in some way.
        bool seemsToPoll = !sample.IsCanonical || sample.WakeUpSeriesTime >= MinPollingTime;
        return waited >= (seemsToPoll ? PollingReaderTimeout : FirstReadTimeout);
    }

    /// <summary>What later lines wait for, so that each does not sit out the same time-out.</summary>
    public static LineTrigger TriggerAfterTimeout(InputWaitSample sample) =>
        Classify(sample) switch
        {
            InputWaitState.InputPending => LineTrigger.Always,
            InputWaitState.NotReading => LineTrigger.InputRead,

            // Behind a relay only the screen shows that a prompt is coming, so each line waits for it to settle.
            InputWaitState.Idle when sample.Mode == InputMode.Raw => LineTrigger.Settled,
            _ => LineTrigger.MayRead,
        };

    // EOF (EofSender).

    /// <summary>Whether the job is blocked in a read that a VEOF character would end.</summary>
    public static bool IsBlockedInRead(InputWaitSample sample) => sample.IsReading && HasReadAllInput(sample);

    public static bool MayWantEof(InputWaitSample sample) =>
        IsBlockedInRead(sample) || (sample.Reader == ReaderKind.Uninspectable && MayRead(sample));

    // Keys (KeyPacer).

    public static bool HasReadAllInput(InputWaitSample sample) => Classify(sample) != InputWaitState.InputPending;

    /// <summary>
    /// Whether a key such as Enter may go. A screen that changes while its job sleeps is only animated.
    /// </summary>
    public static bool IsReadyForConfirmKey(InputWaitSample sample) => sample.IsCanonical || IsAtRest(sample);

    // HeadlessTerminal.WaitForInputAsync (ScreenWaiter).

    public static bool IsReadingForItself(InputWaitSample sample) => sample.ReadsForItself && HasReadAllInput(sample);

    /// <summary>A test needs no prompt from a program that has been seen reading its own keys for this long.</summary>
    public static bool IsReadyForTestInput(InputWaitSample sample, TimeSpan readingFor) =>
        IsWaiting(sample) || (IsReadingForItself(sample) && (IsAtRest(sample) || readingFor > AnimationTimeout));

    // ShellState.WaitingForInput (PromptWatcher).

    public static bool IsWaiting(InputWaitSample sample) => Classify(sample) == InputWaitState.Waiting;

    /// <summary>Whether the job lacks only a second sample to count as waiting.</summary>
    public static bool MayBeAboutToWait(InputWaitSample sample) =>
        !sample.IsRunning && Classify(sample) is InputWaitState.Active or InputWaitState.NewPrompt;

    /// <summary>Whether an unchanged prompt still counts. A program that polls is running in some samples.</summary>
    public static bool IsStillAtPrompt(InputWaitSample sample) =>
        IsWaiting(sample) || (sample.MayPoll && sample.Prompt != PromptKind.None);

    private static bool IsPrompting(InputWaitSample sample) =>
        Classify(sample) is InputWaitState.NewPrompt or InputWaitState.Waiting;

    private static bool HasSettled(InputWaitSample sample) =>
        Classify(sample) is InputWaitState.Idle or InputWaitState.NewPrompt or InputWaitState.Waiting;

    private static bool MayRead(InputWaitSample sample) =>
        Classify(sample) is not (InputWaitState.InputPending or InputWaitState.NotReading);

    private static bool IsAtRest(InputWaitSample sample) => HasSettled(sample) || sample.SleepTime >= PromptStableTime;
}

using static Pty.Core.Input.InputTimings;

namespace Pty.Core.Input;

/// <summary>How close a job is to waiting for the user.</summary>
internal enum InputWaitState
{
    /// <summary>It has earlier input, or a reply to a terminal query, to read first.</summary>
    InputPending,

    /// <summary>It is not reading the pty.</summary>
    NotReading,

    /// <summary>It may take input, but is still running or printing.</summary>
    Active,

    /// <summary>It is asleep and may take input, but shows no prompt.</summary>
    Idle,

    /// <summary>It is asleep at a prompt that has only just appeared.</summary>
    NewPrompt,

    /// <summary>It waits for the user.</summary>
    Waiting,
}

/// <summary>
/// The heuristic that decides whether a job waits for the user. It has no state, clock or system call, and the first
/// rule that matches wins. <see cref="InputWaitSampler"/> gathers its input, and <see cref="InputWaitPolicy"/> says
/// what each caller does with its result.
/// </summary>
internal static class InputWaitClassifier
{
    public static InputWaitState Classify(InputWaitSample sample) =>
        sample switch
        {
            { HasUnreadInput: true } or { IsInTransit: true } => InputWaitState.InputPending,

            // /proc alone decides these.
            { IsRunning: true } => sample.IsReading ? InputWaitState.Active : InputWaitState.NotReading,
            { Reader: ReaderKind.Exclusive } => InputWaitState.Waiting,
            { IsReading: false, MayHaveFinished: true } => InputWaitState.NotReading,
            { Reader: ReaderKind.None or ReaderKind.SocketOnly, IsCanonical: true } => InputWaitState.NotReading,
            _ when sample.SleepTime < SettleTime || sample.QuietTime < SettleTime => InputWaitState.Active,
            { Reader: ReaderKind.EventLoop } => WaitingOnceStable(sample),
            { Reader: ReaderKind.None or ReaderKind.SocketOnly, MayPoll: false } => InputWaitState.Idle,

            // The rest need a prompt.
            { Mode: InputMode.CanonicalNoEcho } => WaitingOnceStable(sample),
            _ when !ShowsPrompt(sample) => InputWaitState.Idle,
            { Unacknowledged: UnacknowledgedInput.Line, Prompt: PromptKind.Prompt } => InputWaitState.Idle,
            { Unacknowledged: UnacknowledgedInput.None } => WaitingOnceStable(sample),
            _ => sample.QuietTime < KeyRoundTripTime ? InputWaitState.Idle : InputWaitState.Waiting,
        };

    private static bool ShowsPrompt(InputWaitSample sample) =>
        sample.Prompt switch
        {
            PromptKind.Prompt => true,
            PromptKind.Menu or PromptKind.FullScreen => !sample.IsCanonical,
            PromptKind.Possible => sample.Mode == InputMode.Cbreak && sample.Reader != ReaderKind.Uninspectable,
            _ => false,
        };

    private static InputWaitState WaitingOnceStable(InputWaitSample sample) =>
        sample.QuietTime < PromptStableTime ? InputWaitState.NewPrompt : InputWaitState.Waiting;
}

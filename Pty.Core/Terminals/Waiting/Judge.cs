namespace Pty.Core.Terminals;

/// <summary>Whether a job waits for a person, from the plainest no to the plainest yes.</summary>
internal enum Verdict
{
    /// <summary>It has earlier input or an answer to take first.</summary>
    Behind,

    /// <summary>It is not listening.</summary>
    Busy,

    /// <summary>It may take input, but has not settled.</summary>
    Stirs,

    /// <summary>It has settled and may take input, but nothing asks for any.</summary>
    InDoubt,

    /// <summary>It has settled at a question, but only just.</summary>
    Asks,

    Waits,
}

/// <summary>
/// The library's one answer to "does it wait for a person?". The first rule that fits decides. A <see cref="Lookout"/>
/// gathers the evidence.
/// </summary>
internal static class Judge
{
    /// <summary>Long enough for a job's threads and relays to pass on what they have.</summary>
    public static readonly TimeSpan Moment = TimeSpan.FromMilliseconds(20);

    /// <summary>Longer than a spinner's step, or a pause inside a line of output.</summary>
    public static readonly TimeSpan Pause = TimeSpan.FromMilliseconds(150);

    /// <summary>Long enough for a key to cross a network, and its effect to come back.</summary>
    public static readonly TimeSpan RoundTrip = TimeSpan.FromMilliseconds(700);

    public static Verdict Weigh(Evidence seen) =>
        seen switch
        {
            { HasUnreadInput: true } or { IsInTransit: true } => Verdict.Behind,

            // What /proc settles by itself.
            { IsComputing: true } => seen.IsListening ? Verdict.Stirs : Verdict.Busy,
            { Listener: Listener.Alone } => Verdict.Waits,
            { Listener: Listener.None or Listener.Connected, Mode: Mode.Lines or Mode.Secret } => Verdict.Busy,
            _ when seen.Rest < Moment || seen.Stillness < Moment => Verdict.Stirs,
            { Listener: Listener.Foremost } => WaitsAfter(Pause, seen),
            { Listener: Listener.None or Listener.Connected, MayPoll: false } => Verdict.InDoubt,

            // For the others, the screen must ask.
            { Mode: Mode.Secret } => WaitsAfter(Pause, seen),
            _ when !ScreenAsks(seen) => Verdict.InDoubt,
            { Unanswered: Unanswered.Line, Cue: Cue.Prompt } => Verdict.InDoubt,
            { Unanswered: not Unanswered.None } => seen.Stillness < RoundTrip ? Verdict.InDoubt : Verdict.Waits,
            _ => WaitsAfter(Pause, seen),
        };

    private static bool ScreenAsks(Evidence seen) =>
        seen.Cue switch
        {
            Cue.Prompt => true,
            Cue.Menu or Cue.FullScreen => seen.Mode >= Mode.Keys,
            Cue.Hint => seen.Mode == Mode.Keys && seen.Listener != Listener.Hidden,
            _ => false,
        };

    private static Verdict WaitsAfter(TimeSpan stillness, Evidence seen) =>
        seen.Stillness < stillness ? Verdict.Asks : Verdict.Waits;
}

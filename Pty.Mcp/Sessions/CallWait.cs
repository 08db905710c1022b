using System.Diagnostics;

namespace Pty.Mcp;

/// <summary>One call's wait. --max-wait counts from the call's arrival, as the client's own time-out does.</summary>
internal sealed class CallWait(ShellWait asked, TimeSpan maxWait)
{
    // A timer may fire this much before the stopwatch gets there.
    private static readonly TimeSpan TimerTolerance = TimeSpan.FromMilliseconds(20);

    private readonly Stopwatch sinceArrival = Stopwatch.StartNew();
    private TimeSpan endsAt;
    private bool isCapped;

    public ShellWait Begin()
    {
        TimeSpan left = maxWait - sinceArrival.Elapsed;
        isCapped = left < asked.Timeout;
        TimeSpan timeout = isCapped ? TimeSpan.FromTicks(Math.Max(0, left.Ticks)) : asked.Timeout!.Value;
        endsAt = sinceArrival.Elapsed + timeout;
        return asked with { Timeout = timeout };
    }

    /// <summary>Why a call has returned while its command runs, given its output.</summary>
    public string Reason(string output)
    {
        if (sinceArrival.Elapsed > endsAt - TimerTolerance)
        {
            return isCapped ? "the server's --max-wait has passed" : "its 'seconds' have passed";
        }

        return asked switch
        {
            { Until: null, Quiet: null } => "a person has answered",
            { Until: { } until } when asked.Quiet is null || until.IsMatch(output) => "'until' has matched",
            _ => "there was no output for 'quiet' seconds",
        };
    }
}

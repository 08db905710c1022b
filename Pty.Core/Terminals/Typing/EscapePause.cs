using System.Diagnostics;
using Pty.Core.Interop;

namespace Pty.Core.Terminals;

/// <summary>
/// The pause after Escape. A program that has read ESC waits a moment for more, and takes a key that comes in time as
/// one with Alt. The time-out of its system call shows whether that moment has passed.
/// </summary>
internal sealed class EscapePause
{
    // The longest moment in use is that of ncurses.
    private static readonly TimeSpan LongestMoment = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan Margin = TimeSpan.FromMilliseconds(100);

    private readonly Stopwatch sinceTyped = Stopwatch.StartNew();
    private Stopwatch? sinceRead;

    /// <summary>Call once the program has read the key.</summary>
    /// <param name="call">Its wait for the next, if that can be seen.</param>
    /// <param name="attributes">The terminal's.</param>
    public bool IsOver(SleepingCall? call, in Termios attributes)
    {
        sinceRead ??= Stopwatch.StartNew();
        if (sinceRead.Elapsed > LongestMoment + Margin || sinceTyped.Elapsed > 3 * LongestMoment)
        {
            return true;
        }

        // Behind a relay, the program that matters is out of sight.
        bool hasTimer = call is null || call.Timeout <= LongestMoment || (call.IsRead && attributes.ReadTimeout > 0);
        if (hasTimer || ThreadWaits.HoldsMaster(call!.Pid))
        {
            return false;
        }

        // Another thread or another descriptor may have the timer.
        bool isPlainRead = call.IsRead && ProcFs.Threads(call.Pid, out _).Count == 1;
        return isPlainRead || sinceRead.Elapsed > Margin;
    }
}

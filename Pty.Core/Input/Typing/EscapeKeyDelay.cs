using System.Diagnostics;
using Pty.Core.Interop;
using static Pty.Core.Input.InputTimings;

namespace Pty.Core.Input;

/// <summary>
/// The delay after the Escape key. A program that has read ESC waits briefly for another byte, and takes ESC x as
/// Alt+x. The time-out of its system call shows whether it is still waiting.
/// </summary>
internal sealed class EscapeKeyDelay
{
    private readonly Stopwatch sinceTyped = Stopwatch.StartNew();
    private Stopwatch? sinceRead;

    /// <summary>Call once the program has read the key.</summary>
    /// <param name="call">The system call that it is blocked in, if that can be seen.</param>
    /// <param name="attributes">The pty's attributes.</param>
    public bool IsOver(BlockedSyscall? call, in Termios attributes)
    {
        sinceRead ??= Stopwatch.StartNew();
        if (sinceRead.Elapsed > MaxEscapeDelay + EscapeDelayMargin || sinceTyped.Elapsed > EscapeKeyTimeout)
        {
            return true;
        }

        // Behind a relay, the program that decodes the keys cannot be inspected.
        bool hasTimer = call is null || call.Timeout <= MaxEscapeDelay || (call.IsRead && attributes.ReadTimeout > 0);
        if (hasTimer || ThreadWaitReader.HoldsMaster(call!.Pid))
        {
            return false;
        }

        // Another thread or another file descriptor may have the timer.
        bool isPlainRead = call.IsRead && ProcFs.Threads(call.Pid, out _).Count == 1;
        return isPlainRead || sinceRead.Elapsed > EscapeDelayMargin;
    }
}

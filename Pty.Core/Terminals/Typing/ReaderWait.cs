using Pty.Core.Interop;
using Pty.Core.IO;

namespace Pty.Core.Terminals;

/// <summary>
/// Waits until a program is ready for its next line. A password prompt discards whatever was typed before it, so a line
/// goes when the <see cref="Judge"/> finds it wanted, or when nothing has asked for too long.
/// </summary>
internal sealed class ReaderWait(PtyPair terminal, IOutputWatch? output)
{
    // How long a program that may be reading gets to show a prompt first. Behind a relay, that may take a login.
    private static readonly TimeSpan Doubt = TimeSpan.FromMilliseconds(250);
    private static readonly TimeSpan DoubtOfRelay = TimeSpan.FromSeconds(2);

    // A program that is not seen reading may be one that polls. If it does not keep waking, it is on its way to a
    // prompt.
    private static readonly TimeSpan Polling = TimeSpan.FromSeconds(3);
    private static readonly TimeSpan LongestWay = TimeSpan.FromSeconds(30);

    // cat, sort and wc ask for more. Stdio, head, Perl and a shell's `read` ask for no more.
    private const int SmallRead = 8 * 1024;

    // The verdict at which the last line went unasked. The next need not wait again for a better one.
    private Verdict enough = Verdict.Asks;

    public Lookout Lookout { get; } = new(terminal, output);

    /// <summary>False if the last wait found the program in a read of only a little.</summary>
    public bool ReadsInBulk => Lookout.Call is not SleepingCall { ReadLength: <= SmallRead };

    public bool ShowsPrompt()
    {
        Lookout.Screen.Update();
        return Lookout.Screen.Latest.BeforeCursor.Length > 0;
    }

    public async ValueTask WaitAsync(CancellationToken cancellationToken)
    {
        var backoff = new Backoff();
        try
        {
            // After a hang-up, the next write reports it.
            while (!terminal.MasterStream.IsHungUp && !IsReady(Lookout.Glance(backoff.IsSpinning), backoff.Elapsed))
            {
                Lookout.LetGo();
                await backoff.PauseAsync(cancellationToken).ConfigureAwait(false);
            }
        }
        finally
        {
            Lookout.LetGo();
        }
    }

    private static bool HasWaitedEnough(Evidence seen, Verdict verdict, TimeSpan elapsed)
    {
        bool mayBeReading = verdict == Verdict.InDoubt && seen.Listener >= Listener.Hidden;
        if (mayBeReading && seen.Rest >= (seen.Mode == Mode.Raw ? DoubtOfRelay : Doubt))
        {
            return true;
        }

        // A program that has set a mode of its own has begun to listen in some way.
        bool seemsToPoll = seen.Mode >= Mode.Keys || seen.Restlessness >= Polling;
        return elapsed >= (seemsToPoll ? Typist.Patience : LongestWay);
    }

    private bool IsReady(Evidence seen, TimeSpan elapsed)
    {
        if (seen.HasUnreadInput)
        {
            return false;
        }

        // With no session, there is no job to look at.
        Verdict verdict = Judge.Weigh(seen);
        bool isWanted = verdict >= Verdict.Asks || (verdict > Verdict.Behind && seen.ListensForItself);
        if (isWanted || terminal.ForegroundProcessGroup is null)
        {
            enough = Verdict.Asks;
            return true;
        }

        if (verdict >= enough)
        {
            return true;
        }

        if (!HasWaitedEnough(seen, verdict, elapsed))
        {
            return false;
        }

        // Only the screen tells when a relay's program comes to a prompt, so there each line waits for that to settle.
        enough = verdict == Verdict.InDoubt && seen.Mode != Mode.Raw ? Verdict.Stirs : verdict;
        return true;
    }
}

using Pty.Core.IO;

namespace Pty.Core.Terminals;

/// <summary>
/// Waits until a program is ready for its next line. A password prompt discards whatever was typed before it, so that
/// is when the program sleeps in a read, and no sooner.
/// </summary>
internal sealed class ReaderWait(PtyPair terminal, IOutputWatch? output)
{
    // A program that is not seen reading may be one that polls. If it has not even woken during the last part of
    // Typist.Patience, it is on its way to a prompt.
    private static readonly TimeSpan PollingInterval = TimeSpan.FromSeconds(1.1);
    private static readonly TimeSpan LongestWay = TimeSpan.FromSeconds(30);

    // How long a program whose calls are hidden, such as sudo, must rest at a prompt, and where one may still come.
    private static readonly TimeSpan AtPrompt = TimeSpan.FromMilliseconds(20);
    private static readonly TimeSpan BeforePrompt = TimeSpan.FromMilliseconds(250);

    // cat, sort and wc ask for more. Stdio, head, Perl and a shell's `read` ask for no more.
    private const int SmallRead = 8 * 1024;

    private bool seemsToPoll;
    private bool mayPrompt = true;

    private enum Sight
    {
        Unread,
        Busy,
        Asking,
        Hidden,
        Waiting,
    }

    /// <summary>False if the last wait found the program in a read of only a little.</summary>
    public bool ReadsInBulk { get; private set; }

    public async ValueTask WaitAsync(CancellationToken cancellationToken)
    {
        var backoff = new Backoff();
        var patience = new Patience();
        TimeSpan lastWork = TimeSpan.Zero;

        // After a hang-up, the next write reports it.
        while (!terminal.MasterStream.IsHungUp)
        {
            Sight sight = Look();
            if (sight != Sight.Hidden || ForegroundJob.IsRunning(terminal))
            {
                lastWork = backoff.Elapsed;
            }

            bool isReady = sight switch
            {
                Sight.Waiting => true,
                Sight.Unread => false,
                Sight.Hidden when backoff.Elapsed - lastWork >= RestOfHidden() => true,
                _ => seemsToPoll || patience.IsOver(terminal, backoff.Elapsed),
            };
            if (isReady)
            {
                seemsToPoll = sight is Sight.Busy or Sight.Asking;
                mayPrompt = !terminal.Attributes.Echo;
                return;
            }

            await backoff.PauseAsync(cancellationToken).ConfigureAwait(false);
        }
    }

    public bool ShowsPrompt()
    {
        output?.CatchUp();
        return output is { IsInLine: true };
    }

    /// <summary>
    /// A program that has asked its terminal a question also sleeps in a read, but would take input for the answer.
    /// This follows a question and its answer in the order that they travel.
    /// </summary>
    public bool IsAsking()
    {
        if (output is null || terminal.Attributes.IsCanonical)
        {
            return false;
        }

        long typed = terminal.Answers.LastTyped;
        output.CatchUp();
        return terminal.OwesAnswer || terminal.Answers.LastTyped != typed || terminal.IsWaitingForInput == false;
    }

    private Sight Look()
    {
        ReadsInBulk = true;
        using var input = new InputQueue(terminal);
        if (input.HasUnread)
        {
            return Sight.Unread;
        }

        // With no session, there is no job to look at.
        if (terminal.ForegroundProcessGroup is null)
        {
            return Sight.Waiting;
        }

        bool? isAwaited = input.IsAwaited;
        if (isAwaited == false || (!terminal.Attributes.IsCanonical && input.Wait is { FoundIdleRelay: true }))
        {
            return Sight.Busy;
        }

        if (IsAsking())
        {
            return Sight.Asking;
        }

        ReadsInBulk = input.Wait?.Found?.ReadLength is not <= SmallRead;
        return isAwaited is null ? Sight.Hidden : Sight.Waiting;
    }

    private TimeSpan RestOfHidden()
    {
        if (ShowsPrompt())
        {
            return AtPrompt;
        }

        return mayPrompt ? BeforePrompt : TimeSpan.Zero;
    }

    private sealed class Patience
    {
        private TimeSpan nextLook = Typist.Patience - PollingInterval;
        private long? activity;

        public bool IsOver(PtyPair terminal, TimeSpan elapsed)
        {
            if (elapsed < nextLook)
            {
                return false;
            }

            long? before = activity;
            activity = ForegroundJob.Activity(terminal);
            nextLook = elapsed + PollingInterval;
            if (before is null)
            {
                return false;
            }

            // A program that has set a mode of its own has begun to listen in some way.
            return activity != before || !terminal.Attributes.IsCanonical || elapsed >= LongestWay;
        }
    }
}

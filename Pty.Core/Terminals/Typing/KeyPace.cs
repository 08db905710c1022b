using System.Diagnostics;
using System.Diagnostics.CodeAnalysis;
using Pty.Core.IO;

namespace Pty.Core.Terminals;

/// <summary>
/// Waits until a program has dealt with one key, so that the next comes in a read of its own. One wait at a time.
/// </summary>
/// <param name="terminal">The program's.</param>
/// <param name="catchUp">Reads its output so far, and so answers its questions.</param>
[SuppressMessage("Design", "CA1001", Justification = "Rest releases the sight after each run of keys.")]
internal sealed class KeyPace(PtyPair terminal, Action catchUp)
{
    // After this long a wait counts as stalled, and after that the next key goes though the program is still at work.
    private static readonly TimeSpan Stall = TimeSpan.FromMilliseconds(50);
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(1);

    private readonly ReaderSight sight = new(terminal);
    private TaskCompletionSource stalled = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private Habit habit;
    private EscapePause? escape;
    private long lastUnread;
    private int hurries;

    private enum Habit
    {
        /// <summary>Not seen in a read. It has dealt with a key once all its threads sleep.</summary>
        Unknown,

        Waits,

        /// <summary>That it has read the key is all there is to go by.</summary>
        NeverRests,
    }

    /// <summary>Completes when the current or the next wait has gone on for a while.</summary>
    public Task Stalled => Volatile.Read(ref stalled).Task;

    private bool IsPatient => lastUnread != 0 && Stopwatch.GetElapsedTime(lastUnread) < Patience;

    /// <summary>While the sum of these is above 0, a stalled wait ends.</summary>
    public void Hurry(int change) => Interlocked.Add(ref hurries, change);

    public void NoteKey(bool isEscape)
    {
        lastUnread = Stopwatch.GetTimestamp();
        escape = isEscape ? new EscapePause() : null;
    }

    /// <summary>Lets go of the terminal until the next wait.</summary>
    public void Rest() => sight.Dispose();

    /// <summary>
    /// Returns false if the terminal is in canonical mode, where the kernel collects keys into lines.
    /// </summary>
    public async ValueTask<bool> WaitAsync(CancellationToken cancellationToken)
    {
        var backoff = new Backoff(longestMilliseconds: 10);
        try
        {
            while (true)
            {
                bool hasDealt = HasDealt(backoff.IsSpinning, out Termios attributes);
                bool mayJoinEscape = escape is not null && !attributes.IsCanonical;
                if (hasDealt && (!mayJoinEscape || escape!.IsOver(sight.Call, attributes)))
                {
                    return !attributes.IsCanonical;
                }

                if (!hasDealt && backoff.Elapsed >= Stall)
                {
                    stalled.TrySetResult();
                }

                // After a hang-up, the write reports it.
                if (!backoff.IsSpinning)
                {
                    Rest();
                    if (terminal.MasterStream.IsHungUp || (Stalled.IsCompleted && hurries > 0))
                    {
                        return false;
                    }
                }

                await backoff.PauseAsync(cancellationToken).ConfigureAwait(false);
            }
        }
        finally
        {
            // Without a reader in sight, the slave must not be held open for the write.
            if (sight.Call is null)
            {
                Rest();
            }

            if (Stalled.IsCompleted)
            {
                stalled = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
            }
        }
    }

    private bool HasDealt(bool isQuickLook, out Termios attributes)
    {
        sight.Forget();
        attributes = terminal.Attributes;
        if (attributes.IsCanonical && !IsPatient)
        {
            return true;
        }

        if (sight.HasUnread)
        {
            lastUnread = attributes.IsCanonical ? lastUnread : Stopwatch.GetTimestamp();
            return false;
        }

        if (!IsAtRest(isQuickLook && habit == Habit.Waits && IsPatient))
        {
            return false;
        }

        // It may sleep for the answer to a question, or have changed the mode on its way there.
        long lastAnswer = terminal.Answers.LastTyped;
        catchUp();
        attributes = terminal.Attributes;
        bool awaitsAnswer = !attributes.Echo && !attributes.IsCanonical && terminal.OwesAnswer;
        return !awaitsAnswer && terminal.Answers.LastTyped == lastAnswer;
    }

    private bool IsAtRest(bool isQuickLook)
    {
        if (sight.SeesReader(isQuickLook))
        {
            habit = Habit.Waits;
            return true;
        }

        if (habit == Habit.NeverRests || (habit == Habit.Unknown && !ForegroundJob.IsRunning(terminal)))
        {
            return true;
        }

        if (IsPatient)
        {
            return false;
        }

        habit = lastUnread != 0 && habit == Habit.Unknown ? Habit.NeverRests : Habit.Unknown;
        return true;
    }
}

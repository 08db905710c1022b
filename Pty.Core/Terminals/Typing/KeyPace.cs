using System.Diagnostics;
using Pty.Core.IO;

namespace Pty.Core.Terminals;

/// <summary>
/// Waits until a program has dealt with one key, so that the next comes in a read of its own; and before a key that
/// confirms, until it has settled. One wait at a time.
/// </summary>
/// <param name="terminal">The program's.</param>
/// <param name="lookout">One of this pace's own.</param>
internal sealed class KeyPace(PtyPair terminal, Lookout lookout)
{
    // After this long a wait counts as stalled, and after that the next key goes though the program is still at work.
    private static readonly TimeSpan Stall = TimeSpan.FromMilliseconds(50);
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(1);

    // Confirming too early does the wrong thing, where another key only comes in the same read.
    private static readonly TimeSpan PatienceToConfirm = TimeSpan.FromSeconds(3);

    private TaskCompletionSource stalled = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private Habit habit;
    private EscapePause? escape;
    private long lastUnread;
    private int hurries;

    private enum Habit
    {
        /// <summary>Not seen in a read. It has dealt with a key once all its threads sleep.</summary>
        Unknown,

        Listens,

        /// <summary>That it has read the key is all there is to go by.</summary>
        NeverRests,
    }

    /// <summary>Completes when the current or the next wait has gone on for a while.</summary>
    public Task Stalled => Volatile.Read(ref stalled).Task;

    private TimeSpan SinceRead => lastUnread == 0 ? TimeSpan.MaxValue : Stopwatch.GetElapsedTime(lastUnread);

    /// <summary>While the sum of these is above 0, a stalled wait ends.</summary>
    public void Hurry(int change) => Interlocked.Add(ref hurries, change);

    public void NoteKey(bool isEscape)
    {
        lastUnread = Stopwatch.GetTimestamp();
        escape = isEscape ? new EscapePause() : null;
    }

    /// <summary>Lets go of the terminal until the next wait.</summary>
    public void Rest() => lookout.LetGo();

    /// <summary>
    /// Returns false if the terminal is in canonical mode, where the kernel collects keys into lines.
    /// </summary>
    public async ValueTask<bool> WaitAsync(bool confirms, CancellationToken cancellationToken)
    {
        var backoff = new Backoff(longestMilliseconds: 10);
        bool hasDealt = false;
        try
        {
            while (!terminal.Attributes.IsCanonical || SinceRead < Patience)
            {
                Evidence seen = confirms && hasDealt ? lookout.Look() : lookout.Glance(backoff.IsSpinning);
                bool hadDealt = hasDealt;
                hasDealt = HasDealt(seen) || (hadDealt && !seen.HasUnreadInput);
                Termios attributes = terminal.Attributes;
                bool mayJoinEscape =
                    hasDealt && !attributes.IsCanonical && escape?.IsOver(lookout.Call, attributes) == false;
                if (hasDealt && !mayJoinEscape && (!confirms || (hadDealt && HasSettled(seen))))
                {
                    return !attributes.IsCanonical;
                }

                if (backoff.Elapsed >= Stall && (!hasDealt || hurries > 0))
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

            return false;
        }
        finally
        {
            // Without a reader in sight, the slave must not be held open for the write.
            if (lookout.Call is null)
            {
                Rest();
            }

            if (Stalled.IsCompleted)
            {
                stalled = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
            }
        }
    }

    private bool HasDealt(Evidence seen)
    {
        if (seen.HasUnreadInput && !terminal.Attributes.IsCanonical)
        {
            lastUnread = Stopwatch.GetTimestamp();
        }

        if (Judge.Weigh(seen) == Verdict.Behind)
        {
            return false;
        }

        habit = seen.IsListening ? Habit.Listens : habit;
        if (seen.IsListening || habit == Habit.NeverRests || (habit == Habit.Unknown && !seen.IsComputing))
        {
            return true;
        }

        if (SinceRead < Patience)
        {
            return false;
        }

        habit = lastUnread != 0 && habit == Habit.Unknown ? Habit.NeverRests : Habit.Unknown;
        return true;
    }

    /// <summary>A screen that moves while its program rests is only animated.</summary>
    private bool HasSettled(Evidence seen) =>
        Judge.Weigh(seen) >= Verdict.InDoubt
        || seen.Rest >= Judge.Pause
        || seen.Mode <= Mode.Secret
        || habit == Habit.NeverRests
        || SinceRead >= PatienceToConfirm;
}

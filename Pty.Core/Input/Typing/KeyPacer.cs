using System.Diagnostics;
using Pty.Core.IO;

namespace Pty.Core.Input;

/// <summary>
/// Waits until a program has processed one key, so that the next arrives in a separate read. Before a confirming key
/// such as Enter, it also waits until the program has settled. One wait at a time.
/// </summary>
/// <param name="terminal">The program's pty.</param>
/// <param name="sampler">A sampler that nothing else uses.</param>
internal sealed class KeyPacer(PtyPair terminal, InputWaitSampler sampler)
{
    private TaskCompletionSource stalled = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private ReadPattern readPattern;
    private EscapeKeyDelay? escape;
    private long lastUnread;
    private int urgentKeys;

    private enum ReadPattern
    {
        /// <summary>Not yet seen in a read. It has processed a key once all its threads sleep.</summary>
        Unknown,

        BlocksInRead,

        /// <summary>It never sleeps, so it has processed a key once it has read it.</summary>
        NeverSleeps,
    }

    /// <summary>
    /// Completes when the current or the next wait has lasted <see cref="InputTimings.KeyStallTime"/>.
    /// </summary>
    public Task Stalled => Volatile.Read(ref stalled).Task;

    private TimeSpan SinceRead => lastUnread == 0 ? TimeSpan.MaxValue : Stopwatch.GetElapsedTime(lastUnread);

    /// <summary>Counts queued keys that raise a signal. While there are any, a stalled wait ends.</summary>
    public void AddUrgentKeys(int change) => Interlocked.Add(ref urgentKeys, change);

    public void NoteKey(bool isEscape)
    {
        lastUnread = Stopwatch.GetTimestamp();
        escape = isEscape ? new EscapeKeyDelay() : null;
    }

    /// <summary>Closes the slave until the next wait, so that the master can reach EOF.</summary>
    public void CloseDescriptors() => sampler.CloseDescriptors();

    /// <summary>
    /// Returns false if the terminal is in canonical mode, where the kernel collects keys into lines.
    /// </summary>
    public async ValueTask<bool> WaitAsync(bool confirms, CancellationToken cancellationToken)
    {
        var backoff = new Backoff(maxMilliseconds: 10);
        bool isProcessed = false;
        try
        {
            while (!terminal.Attributes.IsCanonical || SinceRead < InputTimings.KeyReadTimeout)
            {
                InputWaitSample sample =
                    confirms && isProcessed ? sampler.Sample() : sampler.QuickSample(backoff.IsSpinning);
                bool wasProcessed = isProcessed;
                isProcessed = HasProcessedKey(sample) || (wasProcessed && !sample.HasUnreadInput);
                Termios attributes = terminal.Attributes;
                bool mayJoinEscape =
                    isProcessed && !attributes.IsCanonical && escape?.IsOver(sampler.Call, attributes) == false;
                if (isProcessed && !mayJoinEscape && (!confirms || (wasProcessed && HasSettled(sample))))
                {
                    return !attributes.IsCanonical;
                }

                if (backoff.Elapsed >= InputTimings.KeyStallTime && (!isProcessed || urgentKeys > 0))
                {
                    stalled.TrySetResult();
                }

                // After a hang-up, the write reports it.
                if (!backoff.IsSpinning)
                {
                    CloseDescriptors();
                    if (terminal.TypingStream.IsHungUp || (Stalled.IsCompleted && urgentKeys > 0))
                    {
                        return false;
                    }
                }

                await backoff.DelayAsync(cancellationToken).ConfigureAwait(false);
            }

            return false;
        }
        finally
        {
            // Unless a reader was seen, the slave must be closed, or the write could not detect a hang-up.
            if (sampler.Call is null)
            {
                CloseDescriptors();
            }

            if (Stalled.IsCompleted)
            {
                stalled = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
            }
        }
    }

    private bool HasProcessedKey(InputWaitSample sample)
    {
        if (sample.HasUnreadInput && !terminal.Attributes.IsCanonical)
        {
            lastUnread = Stopwatch.GetTimestamp();
        }

        if (!InputWaitPolicy.HasReadAllInput(sample))
        {
            return false;
        }

        readPattern = sample.IsReading ? ReadPattern.BlocksInRead : readPattern;
        if (
            sample.IsReading
            || readPattern == ReadPattern.NeverSleeps
            || (readPattern == ReadPattern.Unknown && !sample.IsRunning)
        )
        {
            return true;
        }

        if (SinceRead < InputTimings.KeyReadTimeout)
        {
            return false;
        }

        readPattern =
            lastUnread != 0 && readPattern == ReadPattern.Unknown ? ReadPattern.NeverSleeps : ReadPattern.Unknown;
        return true;
    }

    private bool HasSettled(InputWaitSample sample) =>
        InputWaitPolicy.IsReadyForConfirmKey(sample)
        || readPattern == ReadPattern.NeverSleeps
        || SinceRead >= InputTimings.ConfirmKeyTimeout;
}

using System.Diagnostics;
using System.Globalization;
using System.Text;
using Pty.Core.Input;
using Pty.Core.IO;
using Pty.Core.Screens;

namespace Pty.Core.Scripting;

/// <summary>
/// The ways to wait on a live screen. Each returns null once the program has exited and it can no longer succeed.
/// </summary>
internal sealed class ScreenWaiter(LiveScreen screen, PtyPair terminal, KeyQueue keys)
{
    // A wait that is woken this often is watching heavy output, where a check after each read would cost more than the
    // reading.
    private const int UnthrottledChecks = 32;
    private static readonly TimeSpan ThrottleInterval = TimeSpan.FromMilliseconds(5);

    // A timer cannot be set for any length of time.
    private static readonly TimeSpan MaxPollInterval = TimeSpan.FromMinutes(1);

    /// <summary>A line of the text never ends in a blank, but a prompt such as "Name? " does.</summary>
    public static Func<ScreenSnapshot, bool> Showing(string text)
    {
        string trimmed = text.TrimEnd(' ');
        bool mayEndLine = trimmed.Length > 0 && trimmed.Length < text.Length;
        return screen =>
            TextFinder.IndexOf(screen.Text, text) >= 0
            || (mayEndLine && TextFinder.IndexOf(screen.Text + "\n", trimmed + "\n") >= 0);
    }

    /// <summary>All that a log needs to show why a wait failed.</summary>
    public static string Describe(ScreenSnapshot screen, ExitStatus? status)
    {
        var text = new StringBuilder(
            status is null ? "The program is still running." : $"The program has ended: {status}."
        );
        text.Append(
            CultureInfo.InvariantCulture,
            $" The cursor is at column {screen.Cursor.Column}, row {screen.Cursor.Row}"
        );
        text.Append(CultureInfo.InvariantCulture, $" of this {screen.Size.Columns} by {screen.Size.Rows} screen:");
        int shown = screen.Rows.Count;
        while (shown > screen.Cursor.Row + 1 && screen.Rows[shown - 1].Length == 0)
        {
            shown--;
        }

        for (int row = 0; row < shown; row++)
        {
            text.Append(CultureInfo.InvariantCulture, $"\n{row, 3}|{screen.Rows[row]}");
        }

        return text.ToString();
    }

    public async Task<ScreenSnapshot?> UntilAsync(
        Func<ScreenSnapshot, bool> condition,
        CancellationToken cancellationToken
    )
    {
        for (int checks = 0; ; checks++)
        {
            bool hasEnded = screen.HasEnded;
            long seen = screen.Version;
            long began = Stopwatch.GetTimestamp();
            ScreenSnapshot snapshot = screen.Snapshot();
            if (condition(snapshot))
            {
                return snapshot;
            }

            if (hasEnded)
            {
                return null;
            }

            await screen.Changed(seen).WaitAsync(cancellationToken).ConfigureAwait(false);
            if (checks > UnthrottledChecks && Stopwatch.GetElapsedTime(began) < ThrottleInterval)
            {
                await Task.Delay(ThrottleInterval, cancellationToken).ConfigureAwait(false);
            }
        }
    }

    /// <summary>Once the program has exited, its screen is still for good.</summary>
    public async Task<ScreenSnapshot?> UntilStillAsync(TimeSpan duration, CancellationToken cancellationToken)
    {
        ScreenSnapshot? last = null;
        var still = new Stopwatch();
        while (true)
        {
            bool hasEnded = screen.HasEnded;
            TimeSpan stillFor = still.Elapsed;
            bool isCaughtUp = screen.TryCatchUp();
            long seen = screen.Version;
            ScreenSnapshot now = screen.Snapshot();
            if (hasEnded)
            {
                return now;
            }

            bool isAboutToChange = !isCaughtUp || keys.IsMoving;
            if (last is null || !now.LooksLike(last) || isAboutToChange)
            {
                last = now;
                still.Restart();
            }
            else if (stillFor >= duration)
            {
                return now;
            }

            // A redraw comes in several writes, and the pause lets it finish.
            TimeSpan left = TimeSpan.FromTicks(Math.Clamp((duration - still.Elapsed).Ticks, 0, MaxPollInterval.Ticks));
            await screen
                .Changed(seen)
                .WaitAsync(left, cancellationToken)
                .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            await Task.Delay(ThrottleInterval, cancellationToken).ConfigureAwait(false);
        }
    }

    /// <summary>Waits until <see cref="InputWaitPolicy.IsReadyForTestInput"/> holds.</summary>
    public async Task<ScreenSnapshot?> UntilInputAsync(CancellationToken cancellationToken)
    {
        var sampler = new InputWaitSampler(terminal, screen);
        var reading = new Stopwatch();
        var backoff = new Backoff(maxMilliseconds: 25);
        var schedule = new SampleSchedule(terminal, screen);
        while (!screen.HasEnded)
        {
            bool hasTypedAll = keys.IsIdle && !terminal.InputWriter.IsTyping;
            InputWaitSample sample = sampler.Sample();
            if (hasTypedAll && InputWaitPolicy.IsReadyForTestInput(sample, reading.Elapsed))
            {
                return screen.Snapshot();
            }

            if (hasTypedAll && InputWaitPolicy.IsReadingForItself(sample))
            {
                reading.Start();
            }
            else
            {
                reading.Reset();
            }

            schedule.Note(sample);
            do
            {
                await (
                    schedule.IsIdle
                        ? schedule.PauseAsync(screen.Ended, cancellationToken)
                        : backoff.DelayAsync(cancellationToken)
                ).ConfigureAwait(false);
                cancellationToken.ThrowIfCancellationRequested();
            } while (!screen.HasEnded && !schedule.MayHaveChanged(sampler.Processes));
        }

        return null;
    }
}

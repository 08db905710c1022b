using System.Diagnostics;
using System.Globalization;
using System.Text;
using Pty.Core.IO;

namespace Pty.Core.Scripting;

/// <summary>The ways to wait on a live screen. Each returns null once the program has ended and it can no longer succeed.</summary>
internal static class ScreenWait
{
    // A wait that keeps being woken is watching a flood. A look after each read would then cost more than the reading.
    private const int EagerLooks = 32;
    private static readonly TimeSpan FloodPause = TimeSpan.FromMilliseconds(5);

    // How long a program that waits for input must be silent, and how long it may go on printing all the same.
    private static readonly TimeSpan Settling = TimeSpan.FromMilliseconds(10),
        LongestSettling = TimeSpan.FromMilliseconds(250);

    public static async Task<ScreenSnapshot?> UntilAsync(
        LiveScreen screen,
        Func<ScreenSnapshot, bool> condition,
        CancellationToken cancellationToken
    )
    {
        for (int looks = 0; ; looks++)
        {
            (bool ended, long seen, long began) = (screen.HasEnded, screen.Version, Stopwatch.GetTimestamp());
            ScreenSnapshot snapshot = screen.Snapshot();
            if (condition(snapshot))
            {
                return snapshot;
            }

            if (ended)
            {
                return null;
            }

            await screen.Changed(seen).WaitAsync(cancellationToken).ConfigureAwait(false);
            if (looks > EagerLooks && Stopwatch.GetElapsedTime(began) < FloodPause)
            {
                await Task.Delay(FloodPause, cancellationToken).ConfigureAwait(false);
            }
        }
    }

    public static async Task<ScreenSnapshot?> UntilInputAsync(
        LiveScreen screen,
        PtyPair terminal,
        CancellationToken cancellationToken
    )
    {
        (TimeSpan? waitingSince, TimeSpan silentSince, long seen) = (null, default, -1);
        for (
            var backoff = new Backoff();
            !screen.HasEnded;
            await backoff.PauseAsync(cancellationToken).ConfigureAwait(false)
        )
        {
            // The program may be asleep only for an answer, and what it wrote before it slept may still be on its way.
            bool waits = terminal.IsWaitingForInput == true;
            screen.CatchUp();
            (TimeSpan now, long version) = (backoff.Elapsed, screen.Version);
            waitingSince =
                waits && !terminal.OwesAnswer && !terminal.Typist.IsTyping && !screen.IsUpdating
                    ? waitingSince ?? now
                    : null;
            silentSince = version == seen && waitingSince < now ? silentSince : now;
            seen = version;
            if (now - silentSince >= Settling || now - waitingSince >= LongestSettling)
            {
                return screen.Snapshot();
            }
        }

        return null;
    }

    /// <summary>A line of the text never ends in a blank, but a prompt such as "Name? " does.</summary>
    public static Func<ScreenSnapshot, bool> Showing(string text)
    {
        string trimmed = text.TrimEnd(' ');
        return screen =>
            screen.Text.Contains(text, StringComparison.Ordinal)
            || (
                trimmed.Length > 0
                && trimmed.Length < text.Length
                && (screen.Text + "\n").Contains(trimmed + "\n", StringComparison.Ordinal)
            );
    }

    /// <summary>All that a log needs to show why a wait failed.</summary>
    public static string Describe(ScreenSnapshot screen, ExitStatus? status)
    {
        var text = new StringBuilder(
            status is null ? "The program is still running." : $"The program has ended: {status}."
        );
        text.Append(
            CultureInfo.InvariantCulture,
            $" The cursor is at column {screen.Cursor.Column}, row {screen.Cursor.Row} of this {screen.Size.Columns} by {screen.Size.Rows} screen:"
        );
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
}

using System.Diagnostics;

namespace Pty.Core.Scripting;

/// <summary>One call's wait for the conditions of its <see cref="ShellWait"/>.</summary>
internal sealed class CommandWait : IDisposable
{
    private static readonly TimeSpan MinPause = TimeSpan.FromMilliseconds(2);
    private static readonly TimeSpan MaxPause = TimeSpan.FromMinutes(1);

    private readonly long began = Stopwatch.GetTimestamp();
    private readonly LiveScreen screen;
    private readonly ShellOutput output;
    private readonly TimeSpan quiet;
    private readonly PatternWatcher? pattern;
    private readonly Task<Exception>? patternFailure;

    /// <param name="screen">The shell's screen.</param>
    /// <param name="output">Its text.</param>
    /// <param name="wait">The conditions.</param>
    /// <param name="echo">Removes the echo of typed text before the pattern is searched for.</param>
    public CommandWait(LiveScreen screen, ShellOutput output, ShellWait wait, EchoFilter? echo)
    {
        this.screen = screen;
        this.output = output;
        quiet = wait.Quiet is { } limit && limit != Timeout.InfiniteTimeSpan ? limit : TimeSpan.MaxValue;
        if (wait.IsFound is { } isFound)
        {
            pattern = new PatternWatcher(isFound, echo);
            patternFailure = output.Watch(pattern)!.Failure;
        }
    }

    private TimeSpan UntilQuiet => quiet - Stopwatch.GetElapsedTime(Math.Max(began, screen.LastOutput));

    /// <summary>
    /// Returns true if a condition is met or the deadline has passed, and false after another wake-up.
    /// </summary>
    public async Task<bool> WaitAsync(Task?[] changes, CancellationToken deadline)
    {
        var pause = TimeSpan.FromTicks(Math.Clamp(UntilQuiet.Ticks, MinPause.Ticks, MaxPause.Ticks));
        await AsyncSignal
            .WhenAnyAsync([.. changes, pattern?.Found, patternFailure, output.LogFailure], pause, deadline)
            .ConfigureAwait(false);
        if (patternFailure is { IsCompleted: true })
        {
            throw await patternFailure.ConfigureAwait(false);
        }

        bool isQuiet = UntilQuiet <= TimeSpan.Zero && screen.TryCatchUp() && UntilQuiet <= TimeSpan.Zero;
        bool isFound = pattern is { Found.IsCompleted: true };
        return isQuiet || isFound || deadline.IsCancellationRequested || output.LogFailure is { IsCompleted: true };
    }

    public void Dispose()
    {
        if (pattern is not null)
        {
            output.Watch(null);
            pattern.Dispose();
        }
    }
}

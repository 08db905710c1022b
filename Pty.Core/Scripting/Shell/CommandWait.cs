using System.Diagnostics;

namespace Pty.Core.Scripting;

/// <summary>One call's wait.</summary>
/// <param name="over">The end of what it waits for.</param>
/// <param name="questions">Null if that cannot ask any.</param>
/// <param name="screen">The shell's.</param>
/// <param name="output">Its text.</param>
/// <param name="wait">The caller's own reasons to return.</param>
internal sealed class CommandWait(
    Task over,
    QuestionWatch? questions,
    LiveScreen screen,
    ShellOutput output,
    ShellWait wait
)
{
    // The pause between two looks grows with the wait. It is longest while the screen rests, and output then cuts it.
    private static readonly TimeSpan ShortestPause = TimeSpan.FromMilliseconds(2);
    private static readonly TimeSpan UsualPause = TimeSpan.FromMilliseconds(40);
    private static readonly TimeSpan LongestPause = TimeSpan.FromMilliseconds(200);
    private static readonly TimeSpan LongRest = TimeSpan.FromSeconds(1);

    private readonly long began = Stopwatch.GetTimestamp();

    private TimeSpan Elapsed => Stopwatch.GetElapsedTime(began);

    private TimeSpan Silence => Min(Elapsed, screen.SinceOutput);

    private TimeSpan UntilQuiet =>
        wait.Quiet is { } quiet && quiet != Timeout.InfiniteTimeSpan ? quiet - Silence : TimeSpan.MaxValue;

    /// <summary>
    /// Returns when the command is over, asks something new, or the caller has a reason of its own; with the question
    /// that it then stands at, if any.
    /// </summary>
    /// <param name="deadline">Ends the wait, with no exception.</param>
    public async Task<Question?> RunAsync(CancellationToken deadline)
    {
        if (wait.IsFound is not { } isFound)
        {
            return await LookUntilAsync(Either(over, output.LogFailure), deadline).ConfigureAwait(false);
        }

        using var text = new TextWatch(isFound);
        Task<Exception> failure = output.Watch(text)!.Failure;
        try
        {
            Task end = Either(Task.WhenAny(over, text.Found, failure), output.LogFailure);
            Question? question = await LookUntilAsync(end, deadline).ConfigureAwait(false);
            return failure.IsCompleted ? throw await failure.ConfigureAwait(false) : question;
        }
        finally
        {
            output.Watch(null);
        }
    }

    private static Task Either(Task first, Task? second) => second is null ? first : Task.WhenAny(first, second);

    private static TimeSpan Min(TimeSpan first, TimeSpan second) => first < second ? first : second;

    private async Task<Question?> LookUntilAsync(Task end, CancellationToken deadline)
    {
        while (true)
        {
            await PauseAsync(end, deadline).ConfigureAwait(false);
            if (end.IsCompleted)
            {
                return null;
            }

            Question? question = questions?.Look();
            bool isNew = questions?.IsNew(question) == true;
            bool isQuiet = UntilQuiet <= TimeSpan.Zero && screen.TryCatchUp() && UntilQuiet <= TimeSpan.Zero;
            if (isNew || isQuiet || deadline.IsCancellationRequested)
            {
                return question;
            }
        }
    }

    private async Task PauseAsync(Task end, CancellationToken deadline)
    {
        long version = screen.Version;
        bool isResting = Silence > LongRest;
        TimeSpan pause = isResting ? LongestPause : Min(ShortestPause + (Elapsed / 4), UsualPause);
        Task until = isResting ? Task.WhenAny(end, screen.Changed(version)) : end;
        await until
            .WaitAsync(Min(pause, UntilQuiet > ShortestPause ? UntilQuiet : ShortestPause), deadline)
            .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }
}

using System.Diagnostics;
using Pty.Core.Terminals;

namespace Pty.Core.Scripting;

/// <summary>A command's wait for a person. Two are equal if nothing has been shown or typed between them.</summary>
/// <param name="LastShown">A timestamp.</param>
/// <param name="LastTyped">Another.</param>
/// <param name="IsForSecret">Whether the line that it waits for will not be shown.</param>
internal sealed record Question(long LastShown, long LastTyped, bool IsForSecret);

/// <summary>One call's wait for a command.</summary>
internal sealed class CommandWait(
    ShellCommand command,
    PtyPair terminal,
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
            return await LookUntilAsync(Either(command.Over, output.LogFailure), deadline).ConfigureAwait(false);
        }

        using var text = new TextWatch(isFound);
        Task<Exception> failure = output.Watch(text)!.Failure;
        try
        {
            Task end = Either(Task.WhenAny(command.Over, text.Found, failure), output.LogFailure);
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

            Question? question = Look();
            bool isNew = question is not null && question != command.Reported && !IsBeingAnswered();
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

    /// <summary>A program that polls is at work in some looks, though the question that was reported stands.</summary>
    private Question? Look()
    {
        if (!command.HasTypedAll() || command.Interruption is { Done.IsCompleted: false })
        {
            return null;
        }

        Evidence seen = command.Lookout.Look();
        Question current = Current();
        bool stands = current == command.Reported && seen.MayPoll && seen.Cue != Cue.None;
        return stands || Judge.Weigh(seen) == Verdict.Waits ? current : null;
    }

    /// <summary>A full-screen program may draw the same again and again, where each line of another is news.</summary>
    private Question Current()
    {
        ScreenHistory shown = command.Lookout.Screen;
        long lastShown = shown.Latest.IsAlternate ? shown.ChangedAt : shown.SeenOutput;
        return new Question(lastShown, terminal.Typist.LastTyped, command.Lookout.HidesLine);
    }

    /// <summary>Whether someone has begun a line beside this call, which the command has not got yet.</summary>
    private bool IsBeingAnswered() =>
        command.LastKeys > began && terminal.Typist.IsInLine && terminal.Attributes.IsCanonical;
}

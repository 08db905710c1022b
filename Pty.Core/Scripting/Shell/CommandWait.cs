using Pty.Core.IO;

namespace Pty.Core.Scripting;

/// <summary>One call's wait for a command.</summary>
internal sealed class CommandWait(ShellCommand command, LiveScreen screen, ShellOutput output, ShellWait wait)
{
    // The pause between two looks at the command grows from the first to the longest.
    private const int FirstPauseMilliseconds = PromptWatch.SilenceMilliseconds / 3;
    private const int LongestPauseMilliseconds = 250;

    private readonly long began = Alarms.Now;

    /// <summary>
    /// Returns when the command is over or the caller has a reason of its own, and whether it waits for input.
    /// </summary>
    /// <param name="deadline">Ends the wait, with no exception.</param>
    public async Task<bool> WaitsForInputAsync(CancellationToken deadline)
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
            bool waits = await LookUntilAsync(end, deadline).ConfigureAwait(false);
            return failure.IsCompleted ? throw await failure.ConfigureAwait(false) : waits;
        }
        finally
        {
            output.Watch(null);
        }
    }

    private static Task Either(Task first, Task? second) => second is null ? first : Task.WhenAny(first, second);

    private async Task<bool> LookUntilAsync(Task end, CancellationToken deadline)
    {
        command.Prompts.Reset();
        for (int pause = FirstPauseMilliseconds; ; pause = Math.Min(pause + 10, LongestPauseMilliseconds))
        {
            var next = TimeSpan.FromMilliseconds(Math.Clamp(UntilQuiet(), 1, pause));
            await end.WaitAsync(next, deadline).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            if (end.IsCompleted || deadline.IsCancellationRequested)
            {
                return false;
            }

            if (!command.HasTypedAll() || command.Interruption is { Done.IsCompleted: false })
            {
                command.Prompts.Reset();
            }
            else if (command.Prompts.Look())
            {
                return true;
            }

            if (UntilQuiet() <= 0 && screen.TryCatchUp() && UntilQuiet() <= 0)
            {
                return false;
            }
        }
    }

    /// <summary>The milliseconds of silence that are still wanted.</summary>
    private double UntilQuiet()
    {
        if (wait.Quiet is not { } quiet || quiet == Timeout.InfiniteTimeSpan)
        {
            return double.MaxValue;
        }

        return quiet.TotalMilliseconds - Math.Min(Alarms.Now - began, screen.MillisecondsSinceOutput);
    }
}

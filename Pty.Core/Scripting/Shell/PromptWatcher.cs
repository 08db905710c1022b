using Pty.Core.Input;

namespace Pty.Core.Scripting;

/// <summary>A command's wait for input. Two are the same if nothing has been shown or typed between them.</summary>
/// <param name="LastShown">The timestamp of the last output.</param>
/// <param name="LastTyped">The timestamp of the last input.</param>
/// <param name="IsForSecret">Whether the line that it waits for will not be shown.</param>
internal sealed record Prompt(long LastShown, long LastTyped, bool IsForSecret)
{
    /// <summary>See <see cref="ShellStatus.OnlySeemsToWait"/>.</summary>
    public bool IsFromScreenAlone { get; init; }

    /// <summary>Whether the user has begun a line, which the line discipline still holds.</summary>
    public bool IsInLine { get; init; }

    public bool IsSameAs(Prompt? other) =>
        other is not null
        && (LastShown, LastTyped, IsForSecret) == (other.LastShown, other.LastTyped, other.IsForSecret);
}

/// <summary>Samples one command for a prompt. Not thread-safe.</summary>
internal sealed class PromptWatcher(ShellCommand command, Bash bash, LiveScreen screen)
{
    private readonly InputWaitSampler sampler = new(bash.Terminal, screen, command);
    private Prompt? latest;

    public SampleSchedule Schedule { get; } = new(bash.Terminal, screen);

    public bool MayHaveChanged() =>
        Schedule.MayHaveChanged(sampler.Processes.Append(bash.Shell?.Pid ?? bash.Process.Id));

    /// <summary>The prompt that the command waits at, if any.</summary>
    public Prompt? Sample()
    {
        // These are read first, so that a prompt is never credited to input that came after its sample.
        long lastTyped = bash.Terminal.InputWriter.LastTyped;
        bool isInLine = bash.Terminal.InputWriter.IsInLine && bash.Terminal.Attributes.IsCanonical;
        if (command.IsTyping || bash.Terminal.InputWriter.LastTyped != lastTyped)
        {
            return null;
        }

        InputWaitSample sample = sampler.Sample();
        Schedule.Note(sample);

        // A full-screen program may draw the same again and again, while each line of another program is new.
        ScreenChangeTracker shown = sampler.Screen;
        long lastShown = shown.Latest.IsAlternate ? shown.ChangedAt : shown.SeenOutput;
        var current = new Prompt(lastShown, lastTyped, sampler.ReadsSecret)
        {
            IsInLine = isInLine,
            IsFromScreenAlone = !sample.ReadsForItself && !sampler.ReadsSecret,
        };
        if (current.IsSameAs(latest))
        {
            return InputWaitPolicy.IsStillAtPrompt(sample) ? latest : null;
        }

        if (!InputWaitPolicy.IsWaiting(sample))
        {
            return null;
        }

        latest = current;
        return current;
    }
}

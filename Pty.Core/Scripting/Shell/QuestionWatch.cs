using Pty.Core.Terminals;

namespace Pty.Core.Scripting;

/// <summary>A command's wait for a person. Two are equal if nothing has been shown or typed between them.</summary>
/// <param name="LastShown">A timestamp.</param>
/// <param name="LastTyped">Another.</param>
/// <param name="IsForSecret">Whether the line that it waits for will not be shown.</param>
internal sealed record Question(long LastShown, long LastTyped, bool IsForSecret);

/// <summary>
/// Asks the <see cref="Judge"/> about a command for one call, and tells a new question from an old one.
/// </summary>
internal sealed class QuestionWatch(ShellCommand command, Bash bash)
{
    public bool IsNew(Question? question) => question is not null && question != command.Reported && !IsBeingAnswered();

    /// <summary>A program that polls is at work in some looks, though the question that was reported stands.</summary>
    public Question? Look()
    {
        if (!command.HasTypedAll() || command.Interruption is { Done.IsCompleted: false })
        {
            return null;
        }

        Evidence seen = command.Lookout.Look();
        Question current = Current();
        bool stands = current == command.Reported && seen.MayPoll && seen.Cue != Cue.None;
        if (!stands && Judge.Weigh(seen) != Verdict.Waits)
        {
            return null;
        }

        // A command's end looks like polling too, until the shell's report has been read.
        return stands || seen.IsListening || !bash.MayBeBetweenCommands ? current : null;
    }

    /// <summary>A full-screen program may draw the same again and again, where each line of another is news.</summary>
    private Question Current()
    {
        ScreenHistory shown = command.Lookout.Screen;
        long lastShown = shown.Latest.IsAlternate ? shown.ChangedAt : shown.SeenOutput;
        return new Question(lastShown, bash.Terminal.Typist.LastTyped, command.Lookout.HidesLine);
    }

    /// <summary>Whether someone has begun a line beside a call, which the command has not got yet.</summary>
    private bool IsBeingAnswered() =>
        command.IsTypedAtAside && bash.Terminal.Typist.IsInLine && bash.Terminal.Attributes.IsCanonical;
}

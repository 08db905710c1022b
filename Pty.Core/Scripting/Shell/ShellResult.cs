using Pty.Core.Screens;

namespace Pty.Core;

/// <summary>Where a <see cref="ShellSession"/>'s command stands.</summary>
public enum ShellState
{
    /// <summary>It has ended, and the shell is ready for the next.</summary>
    Finished,

    /// <summary>It waits for a person to type. Continue or interrupt it.</summary>
    WaitingForInput,

    /// <summary>
    /// The time-out has passed or a <see cref="ShellWait"/> is met, and it goes on. Continue or interrupt it.
    /// </summary>
    Running,

    /// <summary>The shell itself has ended.</summary>
    Exited,
}

/// <summary>What a <see cref="ShellSession"/>'s command has done since the last result.</summary>
public sealed record ShellResult
{
    internal ShellResult(ShellState state, int? exitCode, TextViews text, string workingDirectory)
    {
        State = state;
        ExitCode = exitCode;
        Output = text.Plain;
        IsTruncated = text.IsCut;
        WorkingDirectory = workingDirectory;
        ExactText = text.Exact;
        OmittedCharacters = text.Omitted;
    }

    /// <summary>Where the command stands.</summary>
    public ShellState State { get; }

    /// <summary>
    /// The command's code when it has finished, or the shell's when that has exited; otherwise null. A signal gives 128
    /// plus its number.
    /// </summary>
    public int? ExitCode { get; }

    /// <summary>
    /// What is new since the last result, as a person would read it: see <see cref="PtyResult.PlainText"/>. It has no
    /// prompt and no echo of the command.
    /// </summary>
    public string Output { get; }

    /// <summary>
    /// Whether the middle of <see cref="Output"/> or of <see cref="ExactText"/> was left out to keep it within
    /// <see cref="ShellSession.OutputLimit"/>.
    /// </summary>
    public bool IsTruncated { get; }

    /// <summary>The shell's directory.</summary>
    public string WorkingDirectory { get; }

    /// <summary>
    /// What is new since the last result, as data: see <see cref="PtyResult.ExactText"/>. Those of successive results
    /// join up to the whole. A line that is redrawn after a result has had it comes again, on a line of its own.
    /// </summary>
    public string ExactText { get; }

    /// <summary>
    /// How many characters were left out of <see cref="ExactText"/> for <see cref="ShellSession.OutputLimit"/>. A line
    /// in their place says so, if the limit has room for it.
    /// </summary>
    public long OmittedCharacters { get; }

    /// <summary>
    /// Whether the command waits for a line that will not be shown, such as a password. Behind ssh -t or sudo's own
    /// terminal, this one cannot tell, and it is false.
    /// </summary>
    public bool AsksForSecret { get; internal init; }

    /// <summary>
    /// In the state <see cref="ShellState.Exited"/>, why the shell ended, as words for a message: "a command failed
    /// while set -e was on". Null in any other, and where the shell could not tell.
    /// </summary>
    public string? ExitCause { get; internal init; }
}

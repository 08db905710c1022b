using Pty.Core.Screens;

namespace Pty.Core;

/// <summary>The state of a <see cref="ShellSession"/>'s command.</summary>
public enum ShellState
{
    /// <summary>It has ended, and the shell is ready for the next.</summary>
    Finished,

    /// <summary>It is waiting for input. Continue or interrupt it.</summary>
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
    /// <summary>Creates one, as a test's fake of this library would.</summary>
    /// <param name="state">The command's state.</param>
    /// <param name="exitCode">Its exit code, or null if it has not finished.</param>
    /// <param name="output">Its <see cref="ExactText"/>.</param>
    /// <param name="workingDirectory">The shell's working directory.</param>
    public ShellResult(ShellState state, int? exitCode, string output, string workingDirectory)
    {
        ArgumentNullException.ThrowIfNull(output);
        ArgumentNullException.ThrowIfNull(workingDirectory);
        Status = new ShellStatus(state, exitCode, workingDirectory);
        ExactText = output;
    }

    internal ShellResult(ShellStatus status, ResultText text)
    {
        Status = status;
        ExactText = text.Text;
        OmittedCharacters = text.Omitted;
        AlternateScreenLength = Math.Min(text.AlternateScreenLength, text.Text.Length);
    }

    /// <summary>The session's status at the moment when this result was taken.</summary>
    public ShellStatus Status { get; private init; }

    /// <summary>The command's state.</summary>
    public ShellState State => Status.State;

    /// <summary>
    /// The command's code when it has finished, or the shell's when that has exited; otherwise null. A signal gives 128
    /// plus its number.
    /// </summary>
    public int? ExitCode => Status.ExitCode;

    /// <summary>The shell's working directory.</summary>
    public string WorkingDirectory => Status.WorkingDirectory;

    /// <summary>Whether the middle of <see cref="ExactText"/> was left out: see <see cref="OmittedCharacters"/>.</summary>
    public bool IsTruncated => OmittedCharacters > 0;

    /// <summary>
    /// The output since the last result, as a pipe would have carried it: see <see cref="PtyResult.ExactText"/>. It has
    /// no shell prompt and no echo of the command.
    /// Concatenating successive results gives the whole output, except that a line redrawn after it was returned is
    /// repeated: "50%" in one result is followed by "\n100%" in the next.
    /// </summary>
    public string ExactText { get; init; }

    /// <summary>
    /// How many characters were left out of <see cref="ExactText"/> for <see cref="ShellSession.OutputLimit"/>. A line
    /// in their place says so, if the limit has room for it.
    /// </summary>
    public long OmittedCharacters { get; init; }

    /// <summary>
    /// How many characters at the end of <see cref="ExactText"/> are the text of a full-screen program's screen, which
    /// each result repeats. A host that shows <see cref="ShellSession.Screen"/> can leave them out.
    /// </summary>
    public int AlternateScreenLength { get; init; }

    /// <summary>
    /// Whether the command is reading a line with echo off, such as a password, and is no line editor or menu. It is
    /// false behind ssh -t or sudo's own pty, whose attributes cannot be seen.
    /// </summary>
    public bool AsksForSecret
    {
        get => Status.AsksForSecret;
        init => Status = Status with { AsksForSecret = value };
    }

    /// <summary>
    /// In the state <see cref="ShellState.Exited"/>, why the shell exited, as words for a message: "a command failed
    /// while set -e was on". Null in any other, and where the shell could not tell.
    /// </summary>
    public string? ExitCause { get; init; }
}

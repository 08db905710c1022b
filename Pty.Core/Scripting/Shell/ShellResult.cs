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
    /// <param name="output">Both <see cref="Output"/> and, unless you set that, <see cref="ExactText"/>.</param>
    /// <param name="workingDirectory">The shell's working directory.</param>
    public ShellResult(ShellState state, int? exitCode, string output, string workingDirectory)
    {
        ArgumentNullException.ThrowIfNull(output);
        ArgumentNullException.ThrowIfNull(workingDirectory);
        State = state;
        ExitCode = exitCode;
        Output = output;
        WorkingDirectory = workingDirectory;
        ExactText = output;
    }

    internal ShellResult(ShellState state, int? exitCode, TextViews text, string workingDirectory)
        : this(state, exitCode, text.Plain, workingDirectory)
    {
        IsTruncated = text.IsCut;
        ExactText = text.Exact;
        OmittedCharacters = text.Omitted;
        AlternateScreenLength = Math.Min(text.AlternateScreenLength, text.Exact.Length);
    }

    /// <summary>The command's state.</summary>
    public ShellState State { get; }

    /// <summary>
    /// The command's code when it has finished, or the shell's when that has exited; otherwise null. A signal gives 128
    /// plus its number.
    /// </summary>
    public int? ExitCode { get; }

    /// <summary>
    /// The output since the last result, as a screen would show it: see <see cref="PtyResult.PlainText"/>. It has no
    /// shell prompt and no echo of the command.
    /// </summary>
    public string Output { get; }

    /// <summary>
    /// Whether the middle of <see cref="Output"/> or of <see cref="ExactText"/> was left out to keep it within
    /// <see cref="ShellSession.OutputLimit"/>.
    /// </summary>
    public bool IsTruncated { get; init; }

    /// <summary>The shell's working directory.</summary>
    public string WorkingDirectory { get; }

    /// <summary>
    /// The output since the last result, as a pipe would have carried it: see <see cref="PtyResult.ExactText"/>.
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
    public bool AsksForSecret { get; init; }

    /// <summary>
    /// In the state <see cref="ShellState.Exited"/>, why the shell exited, as words for a message: "a command failed
    /// while set -e was on". Null in any other, and where the shell could not tell.
    /// </summary>
    public string? ExitCause { get; init; }
}

namespace Pty.Core;

/// <summary>What a <see cref="ShellSession"/> is doing at one moment.</summary>
public sealed record ShellStatus
{
    internal ShellStatus(ShellState state, int? exitCode, string workingDirectory, Scripting.Prompt? prompt = null)
    {
        State = state;
        ExitCode = exitCode;
        WorkingDirectory = workingDirectory;
        AsksForSecret = prompt is { IsForSecret: true };
        OnlySeemsToWait = prompt is { IsFromScreenAlone: true };
    }

    /// <summary>
    /// The state of the latest command, or <see cref="ShellState.Exited"/> once the shell has exited.
    /// </summary>
    public ShellState State { get; }

    /// <inheritdoc cref="ShellResult.ExitCode"/>
    public int? ExitCode { get; }

    /// <inheritdoc cref="ShellResult.WorkingDirectory"/>
    public string WorkingDirectory { get; }

    /// <inheritdoc cref="ShellResult.AsksForSecret"/>
    public bool AsksForSecret { get; internal init; }

    /// <summary>
    /// Whether <see cref="ShellState.WaitingForInput"/> comes from the screen alone, as it does behind ssh and sudo.
    /// The command may then be at work after printing something that looks like a prompt.
    /// </summary>
    public bool OnlySeemsToWait { get; }
}

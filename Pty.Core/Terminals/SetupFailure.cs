namespace Pty.Core;

/// <summary>A set-up step that failed while a terminal was being opened.</summary>
/// <param name="Step">The step.</param>
/// <param name="Errno">
/// The Linux error number. For <see cref="SetupSteps.Group"/>, ENOENT (2) means that no group is named <c>tty</c>.
/// </param>
public readonly record struct SetupFailure(SetupSteps Step, int Errno);

namespace Pty.Core;

/// <summary>
/// The steps that secure a new terminal. Each is tried; one that fails is recorded and does not stop the open.
/// </summary>
[Flags]
public enum SetupSteps
{
    /// <summary>Leave the slave as the devpts mount made it, as glibc's openpty does.</summary>
    None = 0,

    /// <summary>Give the slave to the real user, to <see cref="PtyOptions.Owner"/>, or to the child's user.</summary>
    Owner = 1,

    /// <summary>Give the slave to the group named <c>tty</c>.</summary>
    Group = 2,

    /// <summary>Set the slave's mode to 0620 if its group is <c>tty</c>, and to 0600 otherwise.</summary>
    Mode = 4,

    /// <summary>
    /// Revoke the file descriptors of anyone who opened the slave first (TIOCVHANGUP). This needs CAP_SYS_ADMIN.
    /// </summary>
    Revoke = 8,

    /// <summary>Every step, as BSD's openpty does.</summary>
    All = Owner | Group | Mode | Revoke,
}

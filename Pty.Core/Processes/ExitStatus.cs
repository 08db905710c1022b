namespace Pty.Core;

/// <summary>
/// How a child ended: with an exit code or by a signal. Both are null only if native code in the host reaped the child
/// itself, as waitpid(-1) does, and the kernel kept no record, as before Linux 6.15.
/// </summary>
/// <param name="Code">The exit code, from 0 to 255, if the child exited.</param>
/// <param name="Signal">The signal, if one killed the child.</param>
public readonly record struct ExitStatus(int? Code, Signal? Signal)
{
    /// <summary>Whether the child exited with code 0.</summary>
    public bool Success => Code == 0;

    /// <summary>"exit code 1", "killed by SIGTERM" or "unknown".</summary>
    public override string ToString() =>
        this switch
        {
            { Code: { } code } => $"exit code {code}",
            { Signal: { } signal } => $"killed by {signal}",
            _ => "unknown",
        };
}

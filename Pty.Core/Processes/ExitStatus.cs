using Pty.Core.Interop;

namespace Pty.Core;

/// <summary>
/// How a child exited: with an exit code or by a signal. Both are null if something else reaped the child before its
/// status could be read, and the kernel kept no record, as before Linux 6.15.
/// </summary>
/// <param name="Code">The exit code, from 0 to 255, if the child exited.</param>
/// <param name="Signal">The signal, if one killed the child.</param>
public readonly record struct ExitStatus(int? Code, Signal? Signal)
{
    /// <summary>Whether the child exited with code 0.</summary>
    public bool Success => Code == 0;

    /// <summary>Whether the signal made the child dump core (WCOREDUMP).</summary>
    public bool CoreDumped { get; init; }

    internal static ExitStatus From(ProcessExit exit) =>
        new(exit.Code, (Signal?)exit.Signal) { CoreDumped = exit.CoreDumped };

    /// <summary>"exit code 1", "killed by SIGTERM" or "unknown".</summary>
    public override string ToString() =>
        this switch
        {
            { Code: { } code } => $"exit code {code}",
            { Signal: { } signal } => $"killed by {signal}",
            _ => "unknown",
        };
}

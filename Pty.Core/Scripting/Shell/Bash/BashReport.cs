namespace Pty.Core.Scripting;

/// <summary>What the shell says after each command. Its texts have one character for each byte.</summary>
/// <param name="Pid">The shell's number in its own namespace.</param>
/// <param name="Status">The command's exit status.</param>
/// <param name="WasAborted">Whether the rest of the command was skipped.</param>
/// <param name="TracingTraps">
/// The DEBUG and RETURN traps as <c>trap -p</c> prints them. They are off between commands.
/// </param>
/// <param name="InterruptTrap">The same for SIGINT.</param>
/// <param name="ExitTrap">The same for EXIT.</param>
/// <param name="IsLocaleFixed">Whether LC_ALL is read-only.</param>
/// <param name="RawDirectory">The shell's own name for its directory.</param>
/// <param name="ExportedNames">The exported variables' names, one to a line.</param>
internal sealed record BashReport(
    int Pid,
    int Status,
    bool WasAborted,
    string TracingTraps,
    string InterruptTrap,
    string ExitTrap,
    bool IsLocaleFixed,
    string RawDirectory,
    string ExportedNames
)
{
    public static BashReport None { get; } = new(0, 0, false, "", "", "", false, "", "");

    public string Directory => BashScript.FromByteString(RawDirectory);

    public bool TrapsInterrupt =>
        InterruptTrap.Length > 0 && !InterruptTrap.StartsWith("trap -- - ", StringComparison.Ordinal);
}

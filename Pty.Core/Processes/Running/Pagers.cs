namespace Pty.Core.Processes;

/// <summary>Disables pagers. A program whose stdout is a terminal may start one, which then waits for a key.</summary>
internal static class Pagers
{
    /// <summary>
    /// Changes and returns <paramref name="startInfo"/>. A pager that the caller chose, and did not merely inherit,
    /// stays.
    /// </summary>
    public static PtyStartInfo TurnOff(PtyStartInfo startInfo)
    {
        foreach (string name in (ReadOnlySpan<string>)["PAGER", "GIT_PAGER", "MANPAGER", "SYSTEMD_PAGER"])
        {
            HostEnvironment.SetUnlessChosen(startInfo.Environment, name, "cat");
        }

        return startInfo;
    }
}

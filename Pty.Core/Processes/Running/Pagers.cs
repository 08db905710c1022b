namespace Pty.Core.Processes;

/// <summary>Programs that see a terminal start a pager, which waits for a person.</summary>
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
            bool isSet = startInfo.Environment.TryGetValue(name, out string? value);
            bool isChosen = isSet && value != Environment.GetEnvironmentVariable(name);
            if (!isChosen)
            {
                startInfo.Environment[name] = "cat";
            }
        }

        return startInfo;
    }
}

using Pty.Core.Interop;

namespace Pty.Core.Input;

/// <summary>The heuristic that tells a password prompt from a line editor or a menu, which turn ECHO off too.</summary>
internal static class SecretDetector
{
    private static readonly string[] Words = ["password", "passphrase"];

    /// <param name="attributes">Those of the pty that the job reads.</param>
    /// <param name="screen">The screen.</param>
    /// <param name="isAuthenticating">Whether the job is a sudo that has not started its command.</param>
    public static bool ReadsSecret(in Termios attributes, ScreenSample screen, bool isAuthenticating)
    {
        if (attributes.Echo || attributes.IsCanonical)
        {
            return !attributes.Echo;
        }

        // To print an asterisk for each key, sudo turns ICANON off. Unlike a line editor or a relay, it leaves ICRNL
        // on.
        bool isEditorOrMenu =
            !attributes.InputModes.HasFlag(InputModes.ICRNL)
            || screen.IsAlternate
            || screen.HidesCursor
            || screen.HasBracketedPaste;
        return !isEditorOrMenu && (isAuthenticating || NamesPassword(screen.BeforeCursor));
    }

    public static bool IsAuthenticating(int pid) =>
        ProcFs.ReadStat(pid) is { Name: "sudo" or "sudo-rs" } && ProcFs.ChildrenOf(pid).Count == 0;

    private static bool NamesPassword(string prompt) =>
        prompt.TrimEnd(' ', '*').EndsWith(':')
        && Array.Exists(Words, word => prompt.Contains(word, StringComparison.OrdinalIgnoreCase));
}

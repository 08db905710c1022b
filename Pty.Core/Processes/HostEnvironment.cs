using System.Collections;

namespace Pty.Core.Processes;

/// <summary>The host's environment as managed code sees it, changes made by SetEnvironmentVariable included.</summary>
internal static class HostEnvironment
{
    // On a new terminal these would be false: a size, a device, an emulator or a multiplexer that the child does not
    // have.
    private static readonly string[] TerminalVariables =
    [
        "COLUMNS",
        "LINES",
        "TERMCAP",
        "COLORTERM",
        "COLORFGBG",
        "WINDOWID",
        "GPG_TTY",
        "SSH_TTY",
        "TERM_PROGRAM",
        "TERM_PROGRAM_VERSION",
        "TERM_SESSION_ID",
        "LC_TERMINAL",
        "LC_TERMINAL_VERSION",
        "TMUX",
        "TMUX_PANE",
        "STY",
        "WINDOW",
        "ZELLIJ",
        "ZELLIJ_PANE_ID",
        "ZELLIJ_SESSION_NAME",
        "VTE_VERSION",
        "XTERM_VERSION",
        "KONSOLE_VERSION",
        "KITTY_WINDOW_ID",
        "KITTY_PID",
        "ALACRITTY_WINDOW_ID",
        "WEZTERM_PANE",
        "ITERM_SESSION_ID",
        "WT_SESSION",
        "WT_PROFILE_ID",
        "INSIDE_EMACS",
    ];

    public static Dictionary<string, string> Copy()
    {
        IDictionary host = Environment.GetEnvironmentVariables();
        var copy = new Dictionary<string, string>(host.Count + 1);
        for (IDictionaryEnumerator entry = host.GetEnumerator(); entry.MoveNext(); )
        {
            copy[(string)entry.Key] = (string?)entry.Value ?? "";
        }

        return copy;
    }

    public static Dictionary<string, string> ForNewTerminal()
    {
        Dictionary<string, string> variables = Copy();
        foreach (string name in TerminalVariables)
        {
            variables.Remove(name);
        }

        variables["TERM"] = "xterm-256color";
        return variables;
    }
}

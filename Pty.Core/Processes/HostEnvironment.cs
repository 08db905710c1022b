using System.Collections;
using Pty.Core.Interop;

namespace Pty.Core.Processes;

/// <summary>The host's environment as managed code sees it, changes made by SetEnvironmentVariable included.</summary>
internal static class HostEnvironment
{
    // These environment variables describe the host's terminal, emulator or multiplexer, and would be wrong on a new
    // pty.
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

    /// <summary>Sets an environment variable, unless the caller has given it a value other than the host's.</summary>
    public static void SetUnlessChosen(IDictionary<string, string> variables, string name, string value)
    {
        if (!variables.TryGetValue(name, out string? current) || current == Environment.GetEnvironmentVariable(name))
        {
            variables[name] = value;
        }
    }

    /// <summary>A copy with the environment variables that login(1) sets for a user.</summary>
    public static Dictionary<string, string> ForUser(IDictionary<string, string> variables, UserAccount user)
    {
        var copy = new Dictionary<string, string>(variables);
        SetUnlessChosen(copy, "HOME", user.Home);
        SetUnlessChosen(copy, "USER", user.Name);
        SetUnlessChosen(copy, "LOGNAME", user.Name);
        SetUnlessChosen(copy, "SHELL", user.Shell.Length > 0 ? user.Shell : "/bin/sh");
        return copy;
    }
}

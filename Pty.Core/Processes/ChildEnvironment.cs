using System.Collections;
using Pty.Core.Interop;

namespace Pty.Core.Processes;

/// <summary>
/// A child's environment variables. They begin as the host's, with the changes made by SetEnvironmentVariable. It notes
/// which ones the caller sets through the interface, so that no default replaces those.
/// </summary>
internal sealed class ChildEnvironment : Dictionary<string, string?>, IDictionary<string, string?>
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

    private readonly HashSet<string> chosen;

    /// <summary>A copy of the host's.</summary>
    public ChildEnvironment()
    {
        chosen = [];
        IDictionary host = Environment.GetEnvironmentVariables();
        EnsureCapacity(host.Count + 1);
        for (IDictionaryEnumerator entry = host.GetEnumerator(); entry.MoveNext(); )
        {
            this[(string)entry.Key] = (string?)entry.Value ?? "";
        }
    }

    private ChildEnvironment(ChildEnvironment other)
        : base(other) => chosen = [.. other.chosen];

    string? IDictionary<string, string?>.this[string name]
    {
        get => this[name];
        set
        {
            this[name] = value;
            chosen.Add(name);
        }
    }

    public static ChildEnvironment ForNewTerminal()
    {
        var variables = new ChildEnvironment();
        Array.ForEach(TerminalVariables, name => variables.Remove(name));
        variables["TERM"] = "xterm-256color";
        return variables;
    }

    public ChildEnvironment Copy() => new(this);

    /// <summary>A program whose stdout is a terminal may start a pager, which then waits for a key.</summary>
    public void DisablePagers()
    {
        foreach (string name in (ReadOnlySpan<string>)["PAGER", "GIT_PAGER", "MANPAGER", "SYSTEMD_PAGER"])
        {
            SetUnlessChosen(name, "cat");
        }
    }

    /// <summary>A copy with the variables that depend on the child's user, working directory and pty.</summary>
    public ChildEnvironment Complete(UserAccount? user, string? directory, bool isUtf8)
    {
        ChildEnvironment copy = Copy();
        if (user is not null)
        {
            // As login(1) does.
            copy.SetUnlessChosen("HOME", user.Home);
            copy.SetUnlessChosen("USER", user.Name);
            copy.SetUnlessChosen("LOGNAME", user.Name);
            copy.SetUnlessChosen("SHELL", user.Shell.Length > 0 ? user.Shell : "/bin/sh");
        }

        if (TryGetValue(PwdVariable.Name, out string? inherited) && inherited is not null)
        {
            copy.SetUnlessChosen(PwdVariable.Name, PwdVariable.Correct(inherited, directory));
        }

        // In the C locale, readline discards typed text that is not ASCII.
        if (isUtf8 && IsEmpty("LANG") && IsEmpty("LC_CTYPE") && IsEmpty("LC_ALL"))
        {
            copy["LC_CTYPE"] = "C.UTF-8";
        }

        return copy;
    }

    void IDictionary<string, string?>.Add(string name, string? value)
    {
        Add(name, value);
        chosen.Add(name);
    }

    private bool IsEmpty(string name) => !TryGetValue(name, out string? value) || string.IsNullOrEmpty(value);

    private void SetUnlessChosen(string name, string? value)
    {
        if (!chosen.Contains(name))
        {
            this[name] = value;
        }
    }
}

using System.Globalization;
using System.Text;

namespace Pty.Core.Scripting;

/// <summary>
/// Puts together what a session's bash is sent, from the .bash files beside this one. A shell's text need not be UTF-8,
/// so the strings here have one character for each byte.
/// </summary>
internal static class BashScript
{
    /// <summary>Makes the shell skip the rest of its command.</summary>
    public const Signal AbortSignal = Signal.SIGSTKFLT;

    /// <summary>What the shell prints before it ends, where it cannot serve a session.</summary>
    public const string FatalErrorPrefix = "Pty.Core cannot go on: ";

    // Past this length a command is read in one piece, and not as script. That takes a change of locale.
    private const int MaxQuotedLength = 256;

    private static readonly string State = Load("state.bash");
    private static readonly string Session = Load("interactive.bash") + Load("session.bash");
    private static readonly string Command = WithoutComments(Load("command.bash"));
    private static readonly string RecoveryLines = WithoutComments(Load("recovery.bash"));

    /// <summary>A script as it is sent. The shell waits for the next in a function of interactive.bash.</summary>
    public static byte[] Framed(byte[] script) => [(byte)'\n', .. script, .. "__pty_idle\n"u8];

    public static string ToByteString(string text) => Encoding.Latin1.GetString(Encoding.UTF8.GetBytes(text));

    public static string FromByteString(string bytes) => Encoding.UTF8.GetString(Encoding.Latin1.GetBytes(bytes));

    /// <param name="token">The channel's.</param>
    /// <param name="startupFile">What BASH_ENV is for the commands' children, though not for the shell itself.</param>
    public static byte[] Prelude(string token, string? startupFile)
    {
        string export = startupFile is null ? "" : $"export BASH_ENV={Quote(ToByteString(startupFile))}\n";
        string script = $"__pty_token={token}\n__pty_recovery={Quote(Recovery(token))}\n{State}{Session}{export}";
        return Encoding.Latin1.GetBytes(
            "[ -n \"$BASH_VERSION\" ] || { echo 'It is not bash.' >&2; exit 2; }\n"
                + $"LC_ALL=C read -r -N {script.Length} __pty_text; eval \"$__pty_text\"\n{script}"
                + "__pty_report 0\n"
        );
    }

    /// <summary>The lines that run one command and report on it.</summary>
    /// <param name="command">Any text without a NUL.</param>
    /// <param name="token">The channel's.</param>
    /// <param name="last">The last report, whose status and traps the command starts with.</param>
    /// <param name="withSocket">Whether the command gets the socket, as descriptor 9.</param>
    public static byte[] Run(string command, string token, BashReport last, bool withSocket = false)
    {
        // Without a trap, Ctrl-C would end the shell.
        string traps = last.TracingTraps + (last.TrapsInterrupt ? "" : "builtin trap \"$__pty_stop_handler\" INT");
        int status = CommandText.IsEmpty(command) ? 0 : last.Status;
        string arguments = traps.Length == 0 ? $"{status}" : $"{status} {Quote(traps)}";

        // The && keeps `set -e` and an ERR trap from taking the last command's status for a new failure.
        string begin = $"{{ __pty_begin {arguments}{(status == 0 ? "" : "&&:")};}}>&- 2>&-\n";
        string pause = CommandText.MayExportOptions(command) ? "__pty_pause_monitor\n" : "";

        string group = withSocket ? $"{{\n{Command}}} 9>&0\n" : Command;

        // After a syntax error, bash loses the next line. Hence the blank one.
        string run = $"{group}{Recovery(token)}\n";
        int length = begin.Length + command.Length;
        return length <= MaxQuotedLength || last.IsLocaleFixed
            ? Join(pause, $"__pty_prepare {Quote(begin + command)}\n", run)
            : Join(pause, $"__pty_receive {length}\n", begin, command, run);
    }

    /// <summary>A command that has another bash read the start-up files, and send what they set up.</summary>
    public static string ReadStartupFiles(string token)
    {
        // bash would report a killed job, with all of this text, on the stderr that is closed here.
        string script = $"__pty_token={token}\n{State}{Load("startup-guard.bash")}{Load("startup.bash")}";
        return "{ __pty_suspend_options; } >&- 2>&-\n"
            + $"{{ \"$BASH\" --noprofile --norc -lic {Quote(script)} 2>&8 8>&-; }} 8>&2 2>&-";
    }

    /// <summary>Asks for the exports, and restores the EXIT trap if the command has replaced it.</summary>
    /// <param name="report">The command's report.</param>
    /// <param name="knownNames">The exported names of the report before it.</param>
    public static byte[] AfterReport(BashReport report, string knownNames)
    {
        bool hasOwnTrap = report.ExitTrap.Contains("__pty_at_exit", StringComparison.Ordinal);
        string names =
            report.ExportedNames == knownNames
                ? ""
                : string.Concat(report.ExportedNames.TrimEnd().Split('\n').Select(name => $" {Quote(name)}"));
        return Join(hasOwnTrap ? "" : $"__pty_guard_exit {report.ExitTrap}\n", $"__pty_send_exports{names} >&0\n");
    }

    /// <summary>
    /// A command that takes over what the start-up files have set up, or says that they never got that far.
    /// </summary>
    public static string TakeStartupState(string? state) =>
        state is null
            ? "\\builtin echo 'The start-up files ended their shell, so nothing was loaded.' >&2; ! \\builtin :"
            : $"{{ __pty_suspend_options; \\builtin eval -- {Quote(state)} || \\builtin :; }} >&- 2>&-";

    /// <summary>A command that gives a new shell another one's state.</summary>
    public static string TakeState(string state) =>
        $"__pty_forget_exports; \\builtin eval -- {Quote(state)} 2>&-; \\builtin :";

    /// <summary>Makes the variables that name one terminal, such as GPG_TTY, name another.</summary>
    public static string WithTerminal(string state, string from, string to) =>
        state.Replace($"=\"{from}\"\n", $"=\"{to}\"\n", StringComparison.Ordinal);

    public static string ChangeDirectory(string directory) => $"\\builtin cd -- {Quote(directory)}";

    private static byte[] Join(params string[] parts) => Encoding.Latin1.GetBytes(string.Concat(parts));

    private static string Recovery(string token) => $"#{token}\n\n{RecoveryLines}";

    private static string Load(string name)
    {
        using var reader = new StreamReader(
            typeof(BashScript).Assembly.GetManifestResourceStream(name)!,
            Encoding.Latin1
        );
        return reader.ReadToEnd();
    }

    /// <summary>bash makes a system call for each byte of a script that is sent with every command.</summary>
    private static string WithoutComments(string script) =>
        string.Concat(
            from line in script.TrimEnd().Split('\n', StringSplitOptions.TrimEntries)
            where !line.StartsWith('#')
            select line + "\n"
        );

    private static string Quote(string text)
    {
        var quoted = new StringBuilder("$'", text.Length + 16);
        foreach (char c in text)
        {
            _ = c switch
            {
                '\\' or '\'' => quoted.Append('\\').Append(c),
                '\n' => quoted.Append(@"\n"),
                < ' ' or >= '\x7f' => quoted.Append(CultureInfo.InvariantCulture, $@"\x{(int)c:x2}"),
                _ => quoted.Append(c),
            };
        }

        return quoted.Append('\'').ToString();
    }
}

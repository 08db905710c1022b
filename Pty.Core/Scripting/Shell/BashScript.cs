using System.Globalization;
using System.Text;

namespace Pty.Core.Scripting;

/// <summary>What the shell says after each command. The traps are as <c>trap -p</c> prints them, one character for each byte.</summary>
internal sealed record BashReport(
    string TracingTraps,
    int Status,
    bool WasStopped,
    string InterruptTrap,
    string Directory
)
{
    /// <summary>Each ends in a NUL.</summary>
    public const int FieldCount = 5;

    public static BashReport Parse(ReadOnlySpan<byte> bytes)
    {
        string[] fields = Encoding.Latin1.GetString(bytes).Split('\0');
        return new BashReport(
            fields[0],
            int.TryParse(fields[1], CultureInfo.InvariantCulture, out int status) ? status : 1,
            fields[2].Length > 0,
            fields[3],
            Encoding.UTF8.GetString(Encoding.Latin1.GetBytes(fields[4].EndsWith('\n') ? fields[4][..^1] : fields[4]))
        );
    }
}

/// <summary>
/// The script that a session's bash reads, a command at a time, from a socket at descriptor 0. The shell is not
/// interactive, so it has no prompt, history or job notices. A command is quoted and given to eval, so that no text can
/// leave the parser waiting for more, and has the terminal as its input. Reports go back on the socket.
/// </summary>
internal static class BashScript
{
    /// <summary>Makes the shell skip the rest of its command. Nothing else uses this signal, while commands often trap SIGINT.</summary>
    public const Signal Stop = Signal.SIGSTKFLT;

    // The state is an array since `set -a` cannot export one: 0 the report is sent, 1 the options to turn on again, 2 the
    // status that a stop came with, 3 the time of the stop, 4 extdebug was set.
    //
    // Bash has no way to abandon a command and live on. So a stop sets a DEBUG trap that, under extdebug, skips every
    // command and leaves every loop until descriptor 0 is the socket again; and it ends a read of the terminal by putting
    // /dev/null in its place. If a builtin is still blocked after that, shift's "too many arguments" error unwinds the
    // shell. That is the second choice because it leaves bash believing that a trap is running.
    private const string Functions = """
        [ -n "$BASH_VERSION" ] || { echo 'It is not bash.' >&2; exit 2; }
        __pty_begin() {
            builtin eval -- "${2-}"
            [[ -z ${__pty[1]-} ]] || builtin set "-${__pty[1]}"
            builtin return "$1"
        }
        __pty_stop() {
            [[ -z ${__pty[0]-}${__pty[2]-} && ! -S /dev/stdin ]] || builtin return 1
            __pty[1]=${-//[^eET]} __pty[2]=$(($1 > 128 && $1 != 144 ? $1 : 130)) __pty[3]=${SECONDS-0} __pty[4]=
            ! builtin shopt -q extdebug || __pty[4]=1
            builtin set +e
            builtin shopt -s extdebug
            command exec </dev/null
            builtin trap '{ if [[ -S /dev/stdin ]]; then \builtin trap - DEBUG; else ((${SECONDS-0} - __pty[3] < 4)) || \builtin shift 1 2; ! \builtin break 9999; fi; } &>/dev/null' DEBUG
        }
        __pty_done() {
            [[ -z ${__pty[0]-} ]] && {
                __pty[5]=
                builtin printf -v '__pty[5]' 1
                [[ ${__pty[5]} ]] || unset -f builtin
                builtin enable break eval printf pwd return set shift shopt trap
                if [[ ${__pty[2]-} ]]; then
                    [[ ${__pty[4]} ]] || builtin shopt -u extdebug
                    __pty[1]+=${-//[^xv]}
                else
                    __pty[1]=${-//[^xv]}
                fi
                builtin set +xv
                builtin trap -p DEBUG RETURN >&0
                builtin trap - DEBUG RETURN
                {
                    builtin printf '\0%s\0%s\0' "${__pty[2]:-$1}" "${__pty[2]-}"
                    builtin trap -p INT
                    builtin printf '\0'
                    builtin pwd -L || builtin printf '%s\n' "${PWD-}"
                    builtin printf '\0'
                } >&0
                __pty[0]=1 __pty[2]=
            } || builtin :
        }
        declare -frt __pty_begin __pty_stop __pty_done
        """;

    private const string Handler = @"'{ __pty_stop ""$?"" && \builtin :; } &>/dev/null'";

    public static byte[] Prelude(string? startupFile) =>
        Encoding.UTF8.GetBytes(
            $"{Functions}\ntrap {Handler} INT {(int)Stop}\n{(startupFile is null ? "" : $"export BASH_ENV={Quote(startupFile)}")}\n__pty_done 0\n"
        );

    /// <summary>The lines that run one command and report on it.</summary>
    /// <param name="command">Any text without a NUL.</param>
    /// <param name="terminal">The slave's path.</param>
    /// <param name="last">The last report, whose status and traps the command starts with.</param>
    public static byte[] Run(string command, string terminal, BashReport last)
    {
        // Without a trap, Ctrl-C would end the shell.
        string traps =
            last.TracingTraps
            + (
                last.InterruptTrap.Length == 0 || last.InterruptTrap.StartsWith("trap -- - ", StringComparison.Ordinal)
                    ? $"builtin trap {Handler} INT"
                    : ""
            );
        int status = HasCommand(command) ? last.Status : 0;
        string begin =
            $"{{ __pty_begin {status}{(traps.Length == 0 ? "" : " " + Quote(traps, bytes: true))}&&:;}}&>/dev/null\n";

        // The "&&" keeps `set -e` from ending the shell over eval's own status, and `builtin` keeps it in force inside.
        // The report is on the same line so that `set -v` never sees it. Some errors drop the rest of the line, and after
        // a syntax error bash loses the next one too: hence the blank line and the second report, of which one is sent.
        return Encoding.UTF8.GetBytes(
            $"__pty=;\\builtin eval {Quote(begin + command)} <>{terminal}&&{{((1));}}&>/dev/null;{{ __pty_done \"$?\";}}&>/dev/null\n\n__pty_done \"$?\"\n"
        );
    }

    private static bool HasCommand(string command)
    {
        foreach (Range line in command.AsSpan().Split('\n'))
        {
            if (command.AsSpan(line).TrimStart(" \t") is [not '#', ..])
            {
                return true;
            }
        }

        return false;
    }

    private static string Quote(string text, bool bytes = false)
    {
        var quoted = new StringBuilder("$'", text.Length + 16);
        foreach (char c in text)
        {
            _ = c switch
            {
                '\\' or '\'' => quoted.Append('\\').Append(c),
                _ when c is < ' ' or '\x7f' || (bytes && c > '\x7f') => quoted.Append(
                    CultureInfo.InvariantCulture,
                    $@"\x{(int)c:x2}"
                ),
                _ => quoted.Append(c),
            };
        }

        return quoted.Append('\'').ToString();
    }
}

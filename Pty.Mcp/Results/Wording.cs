namespace Pty.Mcp;

/// <summary>
/// What the server itself says to the agent. Inside a result it stands in brackets, and names the tool to use.
/// </summary>
internal static class Wording
{
    public const int LongestResult = 30_000;

    /// <summary>What a result keeps free of output, for its own lines.</summary>
    public const int RoomForRemarks = 1000;

    public const string PersonTyped = "[A person typed at this command, through pty-mcp attach.]";

    public const string NotUtf8 =
        "[Each \ufffd stands for bytes that were not UTF-8, unless the output held that very character. "
        + "To see the bytes, run the command through od -c, base64 or iconv.]";

    public const string InputNotSent =
        "[The command had ended before this call, so nothing was typed. Use run for the next.]";

    public const string NeverBegun =
        "[The shell was still starting, so the command has not begun, and will not. Use run.]";

    public const string RunawayPattern =
        "The pattern took too long to match, so this call was given up. Nothing was ended or lost. "
        + "Use wait or read_output with a simpler pattern, without a repeat inside a repeat.";

    public static string StateLine(ShellResult result) =>
        $"[{result.State}{(result.ExitCode is { } code ? $", exit code {code}" : "")}, in {result.WorkingDirectory}]";

    public static string LeftOut(long from, long to, bool isKept)
    {
        string what = from == to ? $"Line {from} is left out, or part of it" : $"Lines {from} to {to} are left out";
        return isKept ? $"[{what}. Use read_output with from_line or pattern.]" : $"[{what}, and no longer kept.]";
    }

    public static string Secret(string session, bool allowsAttaching) =>
        allowsAttaching
            ? "[It asks for a secret. Do not ask for it yourself. Have the person run this in a terminal of their own, "
                + $"and type it there: {AttachCommand(session)}\nThen use wait.]"
            : "[It asks for a secret, which will not be shown. "
                + "Use send_input only if you were given it, and otherwise interrupt. "
                + "If the server is started with --allow-attach, a person can type it in your place.]";

    public static string ShellEnded(string? cause) =>
        $"[The shell ended{Because(cause)}. "
        + "The next run starts another in this directory, with the variables that earlier commands exported. "
        + "Other variables, functions, aliases, options and background jobs are lost.]";

    public static string ShellReplaced(string? cause, bool hasExports, string directory) =>
        $"[The shell had exited{Because(cause)}. A new one goes on in {directory}"
        + (hasExports ? ", with the variables that earlier commands exported. Other variables" : ". Variables")
        + ", functions, aliases, options and background jobs were lost.]";

    public static string EndedMeanwhile(string command, ShellResult end, bool wasCancelled, string text)
    {
        string how = wasCancelled ? "was cancelled, and ended" : "finished meanwhile";
        string line = $"[The last command, `{Texts.Brief(command)}`, {how} with exit code {end.ExitCode}.";
        return text.Length == 0 ? $"{line}]" : $"{line} It printed:]\n{text.TrimEnd('\n')}";
    }

    public static string StartupFilesFailed(string output) =>
        "[The user's start-up files were not loaded: they ended their shell, asked something or took too long. "
        + $"They printed: {Texts.End(output, 2000)}]";

    public static string StillUnfinished(string command, ShellState state)
    {
        string advice =
            state == ShellState.WaitingForInput
                ? "waits for input. Answer it with send_input or press"
                : "is still running. Wait for it with wait";
        return $"Nothing was run: the last command, `{Texts.Brief(command)}`, "
            + $"{advice}, end it with interrupt, or use run with another session.";
    }

    public static string NoCommand(string purpose) =>
        $"There is no unfinished command to {purpose}. Start one with run.";

    public static string Listing(IReadOnlyList<SessionStatus> sessions) =>
        sessions.Count == 0
            ? "[There is no session. The tool run starts one.]"
            : string.Join('\n', sessions.Select(Summary));

    public static string Summary(SessionStatus session)
    {
        string command = session.Unfinished is null ? "" : $": {Texts.Brief(session.Unfinished, 100)}";
        string place = session.Directory is null ? "" : $", in {Texts.Brief(session.Directory, 150)}";
        return $"{Texts.Visible(session.Name)} [{session.State?.ToString() ?? "Starting"}{place}]{command}";
    }

    public static string OnItsOwnLine(string text, string remark) =>
        text is [] or [.., '\n'] ? text + remark : $"{text}\n{remark}";

    /// <summary>The last guard, for a screen or a list that is too large.</summary>
    public static string WithinLimit(string result)
    {
        const string Gap =
            "\n[The middle is left out, since a result has at most 30,000 characters. For a screen, use resize.]\n";
        int half = (LongestResult - Gap.Length) / 2;
        return result.Length <= LongestResult ? result : Texts.Start(result, half) + Gap + Texts.End(result, half);
    }

    private static string Because(string? cause) => cause is null ? "" : $", since {cause}";

    private static string AttachCommand(string session)
    {
        // Under the runtime's own host, the program is that host's first argument.
        string program = Environment.ProcessPath ?? "pty-mcp";
        string[] start =
            Path.GetFileName(program) == "dotnet" ? [program, Environment.GetCommandLineArgs()[0]] : [program];
        string[] server = ["--server", $"{Environment.ProcessId}"];
        string[] choice = session.StartsWith('-') ? [.. server, "--", session] : [session, .. server];
        return string.Join(' ', start.Append("attach").Concat(choice).Select(Texts.Quoted));
    }
}

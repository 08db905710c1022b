namespace Pty.Mcp;

/// <summary>
/// The server's own messages to the agent. Within a result they are in brackets, and name the tool to use next.
/// </summary>
internal static class ResultMessages
{
    public const string Redrawn = "[The program has redrawn its screen, which now shows:]";

    public const string Cancelled =
        "[The client cancelled the last call, perhaps at its own time-out, and that ended the command.]";

    public const string OnlySeemsToWait =
        "[It only seems to wait, going by the screen, and may still be working. If this is no prompt, use wait and type nothing.]";

    public const string ShellExitedFirst = "Nothing was run: the shell exited just before the command. Use run again.";

    public const string PersonTyped = "[A person typed at this command, through pty-mcp attach.]";

    public const string NotUtf8 =
        "[Each \ufffd stands for bytes that were not UTF-8, unless the output held that very character. "
        + "To see the bytes, run the command through od -c, base64 or iconv.]";

    public const string InputNotSent =
        "[The command had ended before this call, so nothing was typed. Use run for the next.]";

    public const string NeverBegun =
        "[The shell was still starting, so the command has not begun, and will not. Use run.]";

    public const string OutOfMemory =
        "The server is out of memory, so this call was given up. Use close on sessions that you no longer need, and try again.";

    public const string RunawayPattern =
        "The pattern took too long to match, so this call was given up. Nothing was ended or lost. "
        + "Use wait or read_output with a simpler pattern, without a repeat inside a repeat.";

    public static string StateLine(ShellResult result) =>
        $"[{result.State}{(result.ExitCode is { } code ? $", exit code {code}" : "")}, in {result.WorkingDirectory}]";

    public static string LeftOut(long from, long to, bool isEarlier)
    {
        string what = from == to ? $"Line {from} is left out, or part of it" : $"Lines {from} to {to} are left out";
        return $"[{what}. Use read_output with {(isEarlier ? "previous 1, and " : "")}from_line or pattern.]";
    }

    /// <summary>The advice differs each time, because some clients take identical calls for a loop and quit.</summary>
    public static string StillRunning(TimeSpan elapsed, string reason, int count) =>
        $"[Still running after {(long)Math.Round(elapsed.TotalSeconds)} s. This call returned because {reason}. "
        + $"To go on, use wait with seconds {30 + (count % 20)}.]";

    public static string SamePrompt(string? prompt) =>
        prompt is null ? "[No new output.]" : $"[No new output. The prompt is still: {prompt}]";

    public static string FromJobs(string output) =>
        output.Length == 0
            ? ""
            : $"[Before this command, background jobs printed:]\n{OnItsOwnLine(output, "[This command printed:]")}\n";

    public static string? StoppedJobs(IReadOnlyDictionary<int, string>? jobs) =>
        jobs is not { Count: > 0 }
            ? null
            : $"[A background job has stopped: {string.Join(", ", jobs.Take(5).Select(job => $"{TextFormatting.Escape(job.Value)} (pid {job.Key})"))}. "
                + "A job is stopped when it uses the terminal from the background, or by Ctrl-Z. "
                + "Kill it with kill -9, and start it with </dev/null or in a session of its own.]";

    public static string DirectoryGone(string directory) =>
        "Nothing was run: the shell had exited, and its working directory no longer exists or cannot be entered. "
        + $"The next command will run in {directory}.";

    public static string StartupFilesStopped(string command) =>
        $"[The user's start-up files were read only up to `{TextFormatting.Abbreviate(command)}`, which would replace the shell.]";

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
        string how = wasCancelled ? "was cancelled by the client, which ended it" : "finished meanwhile";
        string line =
            $"[The last command, `{TextFormatting.Abbreviate(command)}`, {how} with exit code {end.ExitCode}.";
        return text.Length == 0 ? $"{line}]" : $"{line} It printed:]\n{text.TrimEnd('\n')}";
    }

    public static string StartupFilesFailed(string output) =>
        "[The user's start-up files were not loaded: they ended their shell, asked something or took too long. "
        + $"They printed: {Excerpt.Tail(output, 2000).ToString()}]";

    public static string StillUnfinished(string command, ShellState state)
    {
        string advice =
            state == ShellState.WaitingForInput
                ? "waits for input. Answer it with send_input or press"
                : "is still running. Wait for it with wait";
        return $"Nothing was run: the last command, `{TextFormatting.Abbreviate(command)}`, "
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
        string command = session.Unfinished is null ? "" : $": {TextFormatting.Abbreviate(session.Unfinished, 100)}";
        string place = session.Directory is null ? "" : $", in {TextFormatting.Abbreviate(session.Directory, 150)}";
        string code = session.ExitCode is null or 0 ? "" : $", exit code {session.ExitCode}";
        string jobs = session.StoppedJobs is null ? "" : $" {TextFormatting.Escape(session.StoppedJobs)}";
        return $"{TextFormatting.Escape(session.Name)} [{session.State?.ToString() ?? "Starting"}{code}{place}]{command}{jobs}";
    }

    public static string OnItsOwnLine(string text, string remark) =>
        text is [] or [.., '\n'] ? text + remark : $"{text}\n{remark}";

    /// <summary>The last guard, for a screen or a list that is too large.</summary>
    public static string WithinLimit(string result, int limit)
    {
        if (result.Length <= limit)
        {
            return result;
        }

        string gap = string.Create(
            System.Globalization.CultureInfo.InvariantCulture,
            $"\n[The middle is left out, since a result has at most {limit:N0} characters. For a screen, use resize.]\n"
        );
        int half = (limit - gap.Length) / 2;
        return string.Concat(Excerpt.Head(result, half), gap, Excerpt.Tail(result, half));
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
        return string.Join(' ', start.Append("attach").Concat(choice).Select(TextFormatting.QuoteForBash));
    }
}

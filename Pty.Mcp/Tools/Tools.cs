namespace Pty.Mcp;

/// <summary>What the agent can call. A model pays for these descriptions in every request, so they are short.</summary>
internal static class Tools
{
    private const int MostSeconds = 86_400;

    private static readonly TimeSpan UsualWait = TimeSpan.FromSeconds(30);

    private static readonly Parameter Name = new("session", Kind.Text, "Session name; default main.");

    private static readonly Parameter Seconds = new(
        "seconds",
        Kind.Number,
        "Return after this long (default 30). Kills nothing."
    )
    {
        Most = MostSeconds,
    };

    private static readonly Parameter Until = new("until", Kind.Text, "Return once new output matches this regex.");

    private static readonly Parameter Quiet = new(
        "quiet",
        Kind.Number,
        "Return after this many seconds with no output."
    )
    {
        Most = MostSeconds,
    };

    private static readonly Parameter Script = new("command", Kind.Text, "Any bash text, of any number of lines.")
    {
        IsRequired = true,
    };

    private static readonly Parameter CopyOf = new(
        "copy_of",
        Kind.Text,
        "Start this new session as a copy of that one: directory, variables, functions."
    );

    private static readonly Parameter Input = new("text", Kind.Text, @"End a line with \n. \u0004 is Ctrl-D.")
    {
        IsRequired = true,
    };

    private static readonly Parameter Keys = new(
        "keys",
        Kind.Texts,
        """Such as ["Down", "Enter", "Ctrl+C", "Shift+Tab", "Escape", "F5", "q"]."""
    )
    {
        IsRequired = true,
    };

    private static readonly Parameter Columns = new("columns", Kind.Count, "At first 160.")
    {
        IsRequired = true,
        Least = 1,
        Most = 1000,
    };

    private static readonly Parameter Rows = new("rows", Kind.Count, "At first 50.")
    {
        IsRequired = true,
        Least = 1,
        Most = 500,
    };

    private static readonly Parameter FromLine = new("from_line", Kind.Count, "The first line; default 1.")
    {
        Least = 1,
    };

    private static readonly Parameter Lines = new("lines", Kind.Count, "The most lines to return; default 500.")
    {
        Least = 1,
    };

    private static readonly Parameter Pattern = new("pattern", Kind.Text, "Only lines that match this regex.");

    private static readonly Parameter[] Waits = [Name, Seconds, Until, Quiet];

    public static ToolDefinition[] All { get; } =
    [
        new(
            "run",
            "Runs a bash command on a real terminal. "
                + "The directory, variables and background jobs last between commands. "
                + "The result begins with the state: Finished, WaitingForInput (use send_input or press), "
                + "Running (use wait or interrupt) or Exited. "
                + "Calls on one session run in order, one command at a time; "
                + "give a server a session of its own.",
            [Script, CopyOf, .. Waits],
            Run
        ),
        new("send_input", "Types text at the unfinished command, and waits as run does.", [Input, .. Waits], call =>
            SessionOf(call).TypeAsync(KeyNames.Typing(call.Arguments.Text(Input)!), WaitOf(call), call)
        ),
        new(
            "press",
            "Presses keys at the unfinished command, and waits as run does. Use it for menus and editors, "
                + "and Ctrl+C to cancel what a REPL or debugger is doing while keeping it open.",
            [Keys, .. Waits],
            call => SessionOf(call).TypeAsync(KeyNames.Pressing(call.Arguments.Texts(Keys)), WaitOf(call), call)
        ),
        new(
            "wait",
            "Waits on for the unfinished command, and returns its new output. "
                + "With none, returns what background jobs have printed.",
            Waits,
            call => SessionOf(call).WaitAsync(WaitOf(call), JobWaitOf(call), call)
        ),
        new(
            "interrupt",
            "Ends the unfinished command and all that it started, by force if need be: a REPL or editor is killed too. "
                + "To send only Ctrl-C, use press with Ctrl+C. The shell keeps its state.",
            [Name],
            call => SessionOf(call).InterruptAsync()
        ),
        new(
            "screen",
            "Shows the terminal's rows as they stand, the cursor, "
                + "and what is highlighted. Rows and columns count from 1.",
            [Name],
            call => Task.FromResult(ScreenText.Of(SessionOf(call).Screen))
        )
        {
            OnlyReads = true,
        },
        new("resize", "Sets the terminal's size.", [Columns, Rows, Name], call =>
            SessionOf(call)
                .ResizeAsync(
                    new WindowSize(call.Arguments.Count(Columns)!.Value, call.Arguments.Count(Rows)!.Value),
                    call
                )
        ),
        new(
            "read_output",
            "Reads the latest command's whole output by numbered lines, including those that a result left out.",
            [FromLine, Lines, Pattern, Name],
            ReadOutput
        )
        {
            OnlyReads = true,
        },
        new("list_sessions", "Lists each session's state, directory and unfinished command.", [], call =>
            Task.FromResult(Wording.Listing(call.Sessions.Statuses()))
        )
        {
            OnlyReads = true,
        },
        new("close", "Ends a session and every process in it.", [Name], call => call.Sessions.CloseAsync(NameOf(call))),
    ];

    private static string NameOf(ToolCall call) => call.Arguments.Text(Name) ?? "main";

    private static Session SessionOf(ToolCall call) => call.Sessions.Find(NameOf(call));

    private static ShellWait WaitOf(ToolCall call) =>
        new()
        {
            Timeout = call.Arguments.Seconds(Seconds) ?? UsualWait,
            Quiet = call.Arguments.Seconds(Quiet),
            Until = call.Arguments.Pattern(Until),
        };

    /// <summary>
    /// With no command to wait for, a call waits only as it is asked to. Seconds alone wait for a line.
    /// </summary>
    private static ShellWait JobWaitOf(ToolCall call) =>
        WaitOf(call) switch
        {
            { Until: null, Quiet: null } wait => wait with
            {
                Timeout = call.Arguments.Seconds(Seconds) ?? TimeSpan.Zero,
                Until = new("\n"),
            },
            ShellWait wait => wait,
        };

    private static Task<string> Run(ToolCall call)
    {
        string command = call.Arguments.Text(Script)!;
        if (command.Contains('\0'))
        {
            throw new RefusalException(
                @"The argument 'command' holds a NUL, which bash cannot take. Write it as printf '\0'."
            );
        }

        ShellWait wait = WaitOf(call);
        return call.Sessions.Open(NameOf(call), call.Arguments.Text(CopyOf)).RunAsync(command, wait, call);
    }

    private static Task<string> ReadOutput(ToolCall call)
    {
        Arguments given = call.Arguments;
        var page = new OutputPage(given.Count(FromLine) ?? 1, given.Count(Lines) ?? 500, given.Pattern(Pattern));
        KeptOutput output = SessionOf(call).Output;

        // A search may take a while, and the next message is held back until this returns.
        return Task.Run(() => page.Read(output, call.Cancel), call.Cancel);
    }
}

namespace Pty.Mcp;

/// <summary>What the agent can call. A model pays for these descriptions in every request, so they are short.</summary>
internal static class Tools
{
    private const int MaxSeconds = 86_400;

    private static readonly TimeSpan DefaultWait = TimeSpan.FromSeconds(30);

    private static readonly Parameter Name = new("session", ParameterType.String, "Session name; default main.");

    private static readonly Parameter Seconds = new(
        "seconds",
        ParameterType.Number,
        "Return after this long (default 30); the command goes on. If the client cancels run, send_input or press first, that ends it."
    )
    {
        Maximum = MaxSeconds,
    };

    private static readonly Parameter Until = new(
        "until",
        ParameterType.String,
        "Return once new output matches this regex."
    );

    private static readonly Parameter Quiet = new(
        "quiet",
        ParameterType.Number,
        "Return after this many seconds with no output."
    )
    {
        IgnoresZero = true,
        Maximum = MaxSeconds,
    };

    private static readonly Parameter Script = new(
        "command",
        ParameterType.String,
        "Any bash text, of any number of lines."
    )
    {
        IsRequired = true,
    };

    private static readonly Parameter CopyOf = new(
        "copy_of",
        ParameterType.String,
        "Start this new session as a copy of that one: directory, variables, functions."
    );

    private static readonly Parameter Input = new(
        "text",
        ParameterType.String,
        @"End a line with \n. \u0004 is Ctrl-D."
    )
    {
        IsRequired = true,
    };

    private static readonly Parameter Keys = new(
        "keys",
        ParameterType.Array,
        """Such as ["Down", "Enter", "Ctrl+C", "Shift+Tab", "Escape", "F5", "q"]."""
    )
    {
        IsRequired = true,
    };

    private static readonly Parameter Columns = new("columns", ParameterType.Integer, "At first 160.")
    {
        IsRequired = true,
        Minimum = 1,
        Maximum = 1000,
    };

    private static readonly Parameter Rows = new("rows", ParameterType.Integer, "At first 50.")
    {
        IsRequired = true,
        Minimum = 1,
        Maximum = 500,
    };

    private static readonly Parameter FromLine = new("from_line", ParameterType.Integer, "The first line; default 1.")
    {
        Minimum = 1,
        IgnoresZero = true,
    };

    private static readonly Parameter Lines = new(
        "lines",
        ParameterType.Integer,
        "The most lines to return; default 500."
    )
    {
        Minimum = 1,
        IgnoresZero = true,
    };

    private static readonly Parameter Pattern = new(
        "pattern",
        ParameterType.String,
        "Only lines that match this regex."
    );

    private static readonly Parameter Previous = new(
        "previous",
        ParameterType.Integer,
        "How many commands back; default 0, the latest."
    );
    private static readonly Parameter Paste = new(
        "paste",
        ParameterType.Boolean,
        "Paste, so that a shell or editor neither completes nor indents. You may then need to press Enter."
    )
    {
        IgnoresZero = true,
    };
    private static readonly Parameter[] Waits = [Name, Seconds, Until, Quiet];

    public static ToolDefinition[] All { get; } =
    [
        new(
            "run",
            "Runs a bash command on a real terminal, so it can be interactive: a REPL, a debugger, ssh, a password prompt, an editor. "
                + "The directory, variables and background jobs last between commands. "
                + "The result begins with the state: Finished, WaitingForInput (use send_input or press), "
                + "Running (use wait or interrupt) or Exited. "
                + "Calls on one session run in order, one command at a time; "
                + "give a server a session of its own.",
            [Script, CopyOf, .. Waits],
            Run
        ),
        new(
            "send_input",
            "Types text at the unfinished command, and waits as run does. If a result says that it only seems to wait, check that there is a prompt.",
            [Input, Paste, .. Waits],
            SendInput
        ),
        new(
            "press",
            "Presses keys at the unfinished command, and waits as run does. Use it for menus and editors, "
                + "and Ctrl+C to cancel what a REPL or debugger is doing while keeping it open.",
            [Keys, .. Waits],
            call => SessionOf(call).TypeAsync(KeyNames.ForKeys(call.Arguments.GetStrings(Keys)), WaitOf(call), call)
        ),
        new(
            "wait",
            "Waits on for the unfinished command, and returns its new output. "
                + "With none, returns what background jobs have printed. "
                + "Give a different seconds each time: some clients abort after identical calls.",
            Waits,
            call => SessionOf(call).WaitAsync(WaitOf(call), JobWaitOf(call), call)
        )
        {
            Effect = ToolEffect.ReadsOnly,
        },
        new(
            "interrupt",
            "Ends the unfinished command and all that it started, by force if need be: a REPL or editor is killed too. "
                + "To send only Ctrl-C, use press with Ctrl+C. The shell keeps its state.",
            [Name],
            call => SessionOf(call).InterruptAsync()
        )
        {
            Effect = ToolEffect.KillsProcesses,
        },
        new(
            "screen",
            "Shows the terminal's rows as they stand, the cursor, "
                + "and what is highlighted. Rows and columns count from 1.",
            [Name],
            call => Task.FromResult(ScreenText.Of(SessionOf(call).Screen))
        )
        {
            Effect = ToolEffect.ReadsOnly,
        },
        new("resize", "Sets the terminal's size.", [Columns, Rows, Name], call =>
            SessionOf(call)
                .ResizeAsync(
                    new WindowSize(call.Arguments.GetInteger(Columns)!.Value, call.Arguments.GetInteger(Rows)!.Value),
                    call
                )
        )
        {
            Effect = ToolEffect.ChangesSetting,
        },
        new(
            "read_output",
            "Reads a command's whole output by numbered lines, including those that a result left out.",
            [FromLine, Lines, Pattern, Previous, Name],
            ReadOutput
        )
        {
            Effect = ToolEffect.ReadsOnly,
        },
        new("list_sessions", "Lists each session's state, directory and unfinished command.", [], call =>
            Task.FromResult(ResultMessages.Listing(call.Sessions.Statuses()))
        )
        {
            Effect = ToolEffect.ReadsOnly,
        },
        new("close", "Ends a session and every process in it.", [Name], call => call.Sessions.CloseAsync(NameOf(call)))
        {
            Effect = ToolEffect.KillsProcesses,
        },
    ];

    private static string NameOf(ToolCall call) => call.Arguments.GetString(Name) ?? "main";

    private static Session SessionOf(ToolCall call) => call.Sessions.Find(NameOf(call));

    private static CallWait WaitOf(ToolCall call) => new(AskedWait(call), call.Sessions.Settings.MaxWait);

    private static ShellWait AskedWait(ToolCall call) =>
        new()
        {
            Timeout = call.Arguments.GetSeconds(Seconds) ?? DefaultWait,
            Quiet = call.Arguments.GetSeconds(Quiet),
            Until = call.Arguments.GetPattern(Until),
        };

    /// <summary>
    /// With no command to wait for, a call waits only as it is asked to. Seconds alone wait for a line.
    /// </summary>
    private static CallWait JobWaitOf(ToolCall call)
    {
        ShellWait wait = AskedWait(call);
        if (wait is { Until: null, Quiet: null })
        {
            wait = wait with { Timeout = call.Arguments.GetSeconds(Seconds) ?? TimeSpan.Zero, Until = new("\n") };
        }

        return new CallWait(wait, call.Sessions.Settings.MaxWait);
    }

    private static Task<string> SendInput(ToolCall call)
    {
        string text = call.Arguments.GetString(Input)!;
        InputAction input = call.Arguments.GetBoolean(Paste) ? KeyNames.ForPaste(text) : KeyNames.ForText(text);
        return SessionOf(call).TypeAsync(input, WaitOf(call), call, text);
    }

    private static Task<string> Run(ToolCall call)
    {
        string command = call.Arguments.GetString(Script)!;
        if (command.Contains('\0'))
        {
            throw new UserErrorException(
                @"The argument 'command' holds a NUL, which bash cannot take. Write it as printf '\0'."
            );
        }

        CallWait wait = WaitOf(call);
        return call.Sessions.Open(NameOf(call), call.Arguments.GetString(CopyOf)).RunAsync(command, wait, call);
    }

    private static Task<string> ReadOutput(ToolCall call)
    {
        Arguments given = call.Arguments;
        var page = new OutputPage(
            given.GetInteger(FromLine) ?? 1,
            given.GetInteger(Lines) ?? 500,
            given.GetPattern(Pattern),
            call.Sessions.Settings.MaxResult
        );
        CommandOutput output = SessionOf(call).Output.OfCommand(given.GetInteger(Previous) ?? 0);

        // A search may take a while, and the next message is held back until this returns.
        return Task.Run(() => page.Read(output, call.Cancel), call.Cancel);
    }
}

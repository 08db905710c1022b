namespace Pty.Mcp;

/// <summary>
/// Gathers a session's results, and formats what the agent has not been told yet. What a cancelled or refused call
/// would have told goes to the next. Thread-safe.
/// </summary>
/// <param name="secretRemark">What to say when a secret is asked for.</param>
/// <param name="maxLength">The most characters in a result.</param>
internal sealed class ResultFormatter(string secretRemark, int maxLength)
{
    // For the remark on lines that are left out, and for line endings.
    private const int Margin = 250;
    private const int RoomForBinary = 400;

    private readonly Lock gate = new();

    // Notices come before the state line, and remarks after the output.
    private readonly List<string> notices = [];
    private readonly List<string> remarks = [];
    private string jobOutput = "";
    private bool refusesRun;
    private bool hasViewerInput;

    // The unreported output, and the log's lines in which it begins and ends.
    private string output = "";
    private long firstLine = 1;
    private long lastLine = 1;

    private ScreenSnapshot? screen;
    private ScreenSnapshot? reportedScreen;
    private string? stoppedJobs;
    private string? reportedStoppedJobs;
    private int runningResults;

    public OutputLog Output { get; } = new();

    public ShellResult? Latest { get; private set; }

    public void AddStart(NewShell started)
    {
        lock (gate)
        {
            notices.AddRange(started.Notice is null ? [] : [started.Notice]);
            remarks.AddRange(started.Remark is null ? [] : [started.Remark]);
            refusesRun = started.HasLostDirectory;
        }
    }

    public void NoteViewerInput() => hasViewerInput = true;

    public void Add(ShellResult result, ShellSession shell)
    {
        lock (gate)
        {
            // A full screen is shown as it stands, with its cursor, in place of the text of it that ends the result.
            screen = result.ExitCode is null ? shell.Screen : null;
            output += screen is { IsAlternateScreen: true }
                ? result.ExactText[..^result.AlternateScreenLength]
                : result.ExactText;
            lastLine = Output.NextLine;
            stoppedJobs = ResultMessages.StoppedJobs(shell.FindStoppedJobs());
            Latest = result;
        }
    }

    /// <summary>
    /// Makes a notice of a command's end that the agent has not been told of, since another is to begin.
    /// </summary>
    public string AddEndNotice(Command last)
    {
        lock (gate)
        {
            notices.Add(
                ResultMessages.EndedMeanwhile(
                    last.Text,
                    Latest!,
                    last.WasCancelled,
                    TakeOutput(maxLength / 5, isEarlier: true)
                )
            );
            return notices[^1];
        }
    }

    /// <summary>
    /// What background jobs have printed by now stays with the last command, and is labelled in the result.
    /// </summary>
    /// <exception cref="UserErrorException">
    /// The command would run in a directory that the agent does not expect.
    /// </exception>
    public void BeginCommand()
    {
        lock (gate)
        {
            if (Interlocked.Exchange(ref refusesRun, false))
            {
                string message = string.Join(
                    '\n',
                    [ResultMessages.DirectoryGone(Latest!.WorkingDirectory), .. notices]
                );
                notices.Clear();
                throw new UserErrorException(message);
            }

            jobOutput = TakeOutput(maxLength / 5, isEarlier: true);
            Output.BeginCommand();
            firstLine = 1;
            reportedScreen = null;
        }
    }

    /// <summary>Formats the latest result, and all that has not been told before it.</summary>
    /// <param name="command">Its command, unless it is the output of background jobs.</param>
    /// <param name="wait">The call's wait.</param>
    /// <param name="remark">A remark of the call's own.</param>
    public string Format(Command? command = null, CallWait? wait = null, string? remark = null)
    {
        lock (gate)
        {
            ShellResult result = Latest!;
            string start =
                string.Join('\n', [.. notices, ResultMessages.StateLine(result)])
                + $"\n{ResultMessages.FromJobs(jobOutput)}";
            bool isRedrawn = output.Length > 0 && ScreenText.IsRedrawn(screen, reportedScreen);
            string?[] after =
            [
                isRedrawn ? ResultMessages.Redrawn : null,
                isRedrawn || screen is { IsAlternateScreen: true } ? ScreenText.Of(screen!) : null,
                output.Contains('\ufffd') ? ResultMessages.NotUtf8 : null,
                hasViewerInput ? ResultMessages.PersonTyped : null,
                .. RemarksOnState(result, command, wait),
                stoppedJobs == reportedStoppedJobs ? null : stoppedJobs,
                .. remarks,
                remark,
            ];
            int room = maxLength - start.Length - after.Sum(each => each?.Length ?? 0) - Margin;
            string text = TakeOutput(Math.Max(Margin, room), isEarlier: false);

            notices.Clear();
            remarks.Clear();
            jobOutput = "";
            refusesRun = false;
            hasViewerInput = false;
            reportedScreen = screen;
            reportedStoppedJobs = stoppedJobs;
            return after.OfType<string>().Aggregate(isRedrawn ? start : start + text, ResultMessages.OnItsOwnLine);
        }
    }

    private string?[] RemarksOnState(ShellResult result, Command? command, CallWait? wait) =>
        result.State switch
        {
            ShellState.Running =>
            [
                ResultMessages.StillRunning(command!.Elapsed, wait!.Reason(output), ++runningResults),
            ],
            ShellState.WaitingForInput when screen is { IsAlternateScreen: false } =>
            [
                output.Length == 0
                    ? ResultMessages.SamePrompt(ScreenText.Prompt(screen, command?.LastInput ?? ""))
                    : null,
                result.Status.OnlySeemsToWait ? ResultMessages.OnlySeemsToWait : null,
                result.AsksForSecret ? secretRemark : null,
            ],
            ShellState.WaitingForInput => [result.AsksForSecret ? secretRemark : null],
            _ =>
            [
                command is { WasCancelled: true } ? ResultMessages.Cancelled : null,
                result.State == ShellState.Exited ? ResultMessages.ShellEnded(result.ExitCause) : null,
            ],
        };

    private string TakeOutput(int room, bool isEarlier)
    {
        // A model can make nothing of output that is mostly not UTF-8.
        bool isBinary = output.AsSpan().Count('\ufffd') > Math.Max(100, output.Length / 5);
        room = isBinary ? Math.Min(room, RoomForBinary) : room;
        string text = output.Length <= room ? output : CutOutput(room, isEarlier);
        output = "";
        firstLine = lastLine;
        return text;
    }

    /// <summary>The output's head and tail, with a remark that numbers the lines between.</summary>
    private string CutOutput(int room, bool isEarlier)
    {
        ReadOnlySpan<char> head = Excerpt.Head(output, room / 2);
        ReadOnlySpan<char> tail = Excerpt.Tail(output, room / 2);
        bool tailBeginsLine = output[^(tail.Length + 1)] == '\n';
        long from = firstLine + head.Count('\n');
        long to = lastLine - tail.Count('\n') - (tailBeginsLine ? 1 : 0);
        string remark = ResultMessages.LeftOut(from, Math.Max(from, to), isEarlier);
        return $"{ResultMessages.OnItsOwnLine(head.ToString(), remark)}\n{tail}";
    }
}

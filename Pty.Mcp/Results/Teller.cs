namespace Pty.Mcp;

/// <summary>
/// Gathers a session's results, and words what the agent has not heard yet. What a cancelled or refused call would have
/// told goes to the next. Safe across threads.
/// </summary>
/// <param name="secretRemark">What to say when a secret is asked for.</param>
internal sealed class Teller(string secretRemark)
{
    private const int RoomForEarlier = 6000;

    private readonly Lock gate = new();
    private readonly UntoldText untold = new();
    private readonly List<string> news = [];
    private ScreenSnapshot? fullScreen;
    private bool hasPersonTyped;

    public KeptOutput Output { get; } = new();

    /// <summary>Null from the start of a command until its first result.</summary>
    public ShellResult? Latest { get; private set; }

    /// <summary>Whether a command has ended or asked something since the agent last heard.</summary>
    public bool HasUntoldTurn { get; private set; }

    public string UntoldEnd => untold.Latest;

    /// <summary>For a line that comes before the next result's state.</summary>
    public void AddNews(string? line)
    {
        lock (gate)
        {
            news.AddRange(line is null ? [] : [line]);
        }
    }

    public void NotePersonTyped() => hasPersonTyped = true;

    /// <param name="result">A command's.</param>
    /// <param name="screen">Its screen, if that may be a full one.</param>
    public void Add(ShellResult result, ScreenSnapshot? screen)
    {
        lock (gate)
        {
            // A full screen is told as it stands at the end, in place of the picture that ends each of its texts.
            fullScreen = screen is { IsAlternateScreen: true } ? screen : null;
            string picture = $"{fullScreen?.Text}\n";
            bool endsInPicture = fullScreen is not null && result.ExactText.EndsWith(picture, StringComparison.Ordinal);
            string text = endsInPicture ? result.ExactText[..^picture.Length] : result.ExactText;
            untold.Add(text, result.OmittedCharacters, Output.NextLine);

            bool isOldQuestion = Latest?.State == ShellState.WaitingForInput && text.Length == 0;
            HasUntoldTurn = result.State switch
            {
                ShellState.Running => false,
                ShellState.WaitingForInput => HasUntoldTurn || !isOldQuestion,
                _ => true,
            };
            Latest = result;
        }
    }

    /// <summary>Makes news of a command's end that the agent has not heard of, since another is to begin.</summary>
    public void Close(Command last)
    {
        lock (gate)
        {
            if (HasUntoldTurn)
            {
                string text = untold.Take(RoomForEarlier, staysKept: false);
                news.Add(Wording.EndedMeanwhile(last.Text, Latest!, last.WasCancelled, text));
                HasUntoldTurn = false;
            }
        }
    }

    /// <summary>What background jobs have printed between commands.</summary>
    public void AddJobs(ShellResult jobs)
    {
        lock (gate)
        {
            untold.Add(jobs.ExactText, jobs.OmittedCharacters, Output.NextLine);
            Latest = jobs;
        }
    }

    /// <summary>A command begins. What background jobs have printed by now is the start of its output.</summary>
    public void Begin()
    {
        lock (gate)
        {
            if (untold.Latest is [.., not '\n'])
            {
                Output.Write("\n");
                untold.Add("\n", omitted: 0, Output.NextLine);
            }

            Output.RestartAt(untold.FirstLine);
            untold.Renumber(untold.FirstLine - 1);
            Latest = null;
        }
    }

    /// <summary>Words the latest result.</summary>
    /// <param name="remark">One of the call's own.</param>
    /// <param name="isShared">Whether to leave all that for another call too, which waits for the same end.</param>
    public string Tell(string? remark = null, bool isShared = false)
    {
        lock (gate)
        {
            ShellResult result = Latest!;
            string start = string.Join('\n', [.. news, Wording.StateLine(result)]) + "\n";
            List<string> after = [.. Remarks(result, remark).OfType<string>()];
            int used = start.Length + after.Sum(each => each.Length) + Wording.RoomForRemarks;
            int room = Math.Max(Wording.RoomForRemarks, Wording.LongestResult - used);
            string text = isShared ? untold.Peek(room) : untold.Take(room);
            if (!isShared)
            {
                news.Clear();
                HasUntoldTurn = false;
                hasPersonTyped = false;
            }

            return after.Aggregate(start + text, Wording.OnItsOwnLine);
        }
    }

    private string?[] Remarks(ShellResult result, string? own) =>
        [
            fullScreen is null ? null : ScreenText.Of(fullScreen),
            untold.HasReplacements ? Wording.NotUtf8 : null,
            hasPersonTyped ? Wording.PersonTyped : null,
            result.AsksForSecret ? secretRemark : null,
            result.State == ShellState.Exited ? Wording.ShellEnded(result.ExitCause) : null,
            own,
        ];
}

namespace Pty.Mcp;

/// <summary>Output that no result has carried yet. Of more than a result can hold, it keeps the two ends.</summary>
internal sealed class UntoldText
{
    /// <summary>The limit for a shell's own results, at which each of their ends can still fill one of ours.</summary>
    public const int ShellLimit = 4 * Wording.LongestResult;

    private const int Kept = Wording.LongestResult;

    private string start = "";
    private string? end;

    // The kept output's lines in which this text begins and ends.
    private long firstLine = 1;
    private long lastLine = 1;

    public long FirstLine => firstLine;

    /// <summary>All of it, or its end.</summary>
    public string Latest => end ?? start;

    public bool HasReplacements => start.Contains('\ufffd') || end?.Contains('\ufffd') == true;

    /// <param name="text">A shell's exact text.</param>
    /// <param name="omitted">How much of its middle the shell has left out.</param>
    /// <param name="nextLine">The kept output's line after it.</param>
    public void Add(string text, long omitted, long nextLine)
    {
        string[] ends = omitted == 0 ? [text] : text.Split($"[... {omitted} characters omitted ...]\n", 2);
        string latest = Latest + ends[0];
        start = end is null ? Texts.Start(latest, Kept) : start;
        if (end is not null || ends.Length > 1 || latest.Length > Kept)
        {
            end = Texts.End(ends.Length > 1 ? ends[1] : latest, Kept);
        }

        lastLine = nextLine;
    }

    /// <summary>The kept output has dropped this many lines from its start, and counts the rest from 1.</summary>
    public void Renumber(long droppedLines)
    {
        firstLine -= droppedLines;
        lastLine -= droppedLines;
    }

    /// <summary>Returns it within a length, with a remark in the place of what is left out, and begins anew.</summary>
    /// <param name="room">The length, without that remark.</param>
    /// <param name="staysKept">Whether read_output will have it afterwards.</param>
    public string Take(int room, bool staysKept = true)
    {
        string text = Peek(room, staysKept);
        start = "";
        end = null;
        firstLine = lastLine;
        return text;
    }

    public string Peek(int room, bool staysKept = true)
    {
        if (end is null && start.Length <= room)
        {
            return start;
        }

        string head = Texts.Start(start, room / 2);
        string tail = Texts.End(Latest, room / 2);
        head = head.LastIndexOf('\n') is >= 0 and int last ? head[..(last + 1)] : head;
        int partLength = tail.IndexOf('\n') + 1;
        bool beginsLine = partLength > 0 && partLength < tail.Length;
        tail = beginsLine ? tail[partLength..] : tail;

        long from = firstLine + head.AsSpan().Count('\n');
        long to = lastLine - tail.AsSpan().Count('\n') - (beginsLine ? 1 : 0);
        return Wording.OnItsOwnLine(head, Wording.LeftOut(from, Math.Max(from, to), staysKept)) + $"\n{tail}";
    }
}

namespace Pty.Core.Screens;

/// <summary>
/// Reads output as text. An emulator does the drawing, on rows that note what cells cannot hold. A row's text is handed
/// over when it scrolls off, when its page ends, or when a reader asks. Use it from one thread at a time.
/// </summary>
internal sealed class Transcript
{
    private readonly TextStore store = new();
    private readonly Handover results;
    private TerminalEmulator screen = null!;
    private Handover? log;
    private Handover? watcher;
    private Handover[] readers;

    /// <param name="addsReturns">Whether the terminal puts a carriage return before each line feed.</param>
    public Transcript(bool addsReturns)
    {
        AddsReturns = addsReturns;
        results = new Handover(Reader.Results, store);
        readers = [results];
    }

    public bool AddsReturns { get; }

    /// <summary>The most characters in a view.</summary>
    public int Limit
    {
        get => store.Limit;
        set => store.Limit = value;
    }

    private Xterm State => screen.Xterm;

    private Grid Grid => State.Main;

    /// <summary>All of an output that has ended.</summary>
    public static TextStore Of(ReadOnlySpan<byte> output, WindowSize size, bool addsReturns)
    {
        var transcript = new Transcript(addsReturns);
        transcript.Attach(new TerminalEmulator(TerminalEmulator.Nearest(size)) { ScrollbackLines = 0 });
        transcript.screen.Write(output);
        transcript.screen.Finish();
        transcript.GiveAll(transcript.results);
        return transcript.store;
    }

    /// <summary>
    /// Goes on with a blank screen. What the last one still held stays apart from the new one's text.
    /// </summary>
    public void Attach(TerminalEmulator blank)
    {
        if (screen is not null)
        {
            screen.Finish();
            GiveRows();
        }

        screen = blank;
        State.Transcript = this;
        BeginRows();
    }

    /// <summary>Gives a reader each line from now on as it ends, or stops that.</summary>
    public void SetLog(TextSink? sink) => Replace(ref log, Reader.Log, sink);

    /// <summary>
    /// Gives a reader all that no result has taken, and more at each <see cref="Show"/>; or stops that.
    /// </summary>
    public void SetWatcher(TextSink? sink)
    {
        sink?.Write(store.End);
        Replace(ref watcher, Reader.Watcher, sink);
    }

    /// <summary>Brings the watcher up to date.</summary>
    public void Show() => GiveAll(watcher);

    /// <summary>Adds a remark of the library's own, as whole lines.</summary>
    public void Remark(string text)
    {
        GiveRows();
        foreach (Handover reader in readers)
        {
            reader.GiveLines(text);
        }
    }

    /// <summary>What is new since the last call, and then the alternate screen if that is showing.</summary>
    /// <param name="hasEnded">Whether what comes after is another text, which owes this one no line end.</param>
    public TextViews Take(bool hasEnded)
    {
        if (hasEnded)
        {
            screen.Finish();
        }
        else
        {
            screen.ReleaseLines();
        }

        foreach (Handover reader in readers)
        {
            GiveAll(reader);
            if (hasEnded)
            {
                reader.ForgetLine();
            }
        }

        return store.Take();
    }

    /// <summary>
    /// Output that readies the screen for another text, whatever state the last one left it in, and erases nothing.
    /// </summary>
    public string Recovery()
    {
        string leaveAlternate = State.IsAlternate ? "\e[?1049l" : "";
        int used = RowsInUse(row => row.Notes!.HasText(row) || row.Notes[Reader.Results].HasBegun);
        string goBelow = used == 0 ? "\e[H" : $"\e[{used}H\eD";
        return $"{leaveAlternate}\e[!p\e[20l{goBelow}";
    }

    /// <summary>The cursor's row has been ended.</summary>
    public void OnLineEnd(int y) => log?.Give(Grid, y + 1, endsLast: true);

    /// <summary>The first rows are about to scroll off.</summary>
    public void OnLeaving(int count)
    {
        // On a screen of one row, a line that wraps leaves before its next row is there.
        Row last = Grid[count - 1];
        bool ends = count < Grid.Count || last.Notes!.Ending != '\0';
        foreach (Handover reader in readers)
        {
            reader.Give(Grid, count, ends);
            reader.NoteLeaving(last);
        }
    }

    /// <summary>The screen is about to be cleared. That takes its text from the plain view alone.</summary>
    public void OnPageEnd()
    {
        bool cutsLine = results.IsInLine && !store.IsEmpty;
        int count = RowsInUse(row => row.Notes!.HasText(row) || row.Notes.Ending != '\0');
        store.IsHiding = true;
        foreach (Handover reader in readers)
        {
            reader.Give(Grid, count, endsLast: true);
            reader.EndLine();
        }

        store.IsHiding = false;
        if (cutsLine)
        {
            store.ShowLineEnd();
        }
    }

    public void OnScrollbackErased() => store.HideAll();

    /// <summary>Gives every reader all that the main screen holds, before some of that is forgotten.</summary>
    public void GiveRows()
    {
        foreach (Handover reader in readers)
        {
            GiveRows(reader);
        }
    }

    /// <summary>The main screen has new rows, with text that has all been given.</summary>
    public void OnResized()
    {
        Cursor cursor = State.IsAlternate ? State.SavedOnMain : State.Cursor;
        BeginRows();

        // Reflowing keeps the colour of blanks that nobody wrote.
        foreach (Row row in Grid)
        {
            row.Notes!.Redraw(0, 0);
        }

        Grid[cursor.Y].Notes!.Reach = cursor.TextColumn;
        int count = Math.Max(RowsInUse(row => row.TextEnd > 0), cursor.Y + 1);
        foreach (Handover reader in readers)
        {
            reader.Skip(Grid, count);
        }
    }

    private void BeginRows()
    {
        foreach (Row row in Grid)
        {
            row.Notes = new RowNotes();
        }

        foreach (Handover reader in readers)
        {
            reader.Skip(Grid, count: 0);
        }
    }

    private void Replace(ref Handover? place, Reader reader, TextSink? sink)
    {
        Handover? next = sink is null ? null : new Handover(reader, sink);
        next?.Follow(place ?? results, Grid);
        place = next;
        readers = [.. new[] { results, log, watcher }.OfType<Handover>()];
    }

    private void GiveAll(Handover? reader)
    {
        if (reader is null)
        {
            return;
        }

        GiveRows(reader);
        if (State.IsAlternate && LineJoiner.Join(State.Grid) is { Length: > 0 } picture)
        {
            reader.GiveLines(picture);
        }
    }

    private void GiveRows(Handover reader)
    {
        int cursorRow = State.IsAlternate ? -1 : State.Cursor.Y;
        if (cursorRow >= 0)
        {
            Grid[cursorRow].Notes!.Pause(State.TextColumn, Grid[cursorRow].Length);
        }

        // The line that the cursor is on may go on, even if it was ended before.
        int count = Math.Max(RowsInUse(row => row.Notes!.HasText(row)), cursorRow + 1);
        bool endsLast = count > 0 && count - 1 != cursorRow && Grid[count - 1].Notes!.Ending != '\0';
        reader.Give(Grid, count, endsLast);
    }

    private int RowsInUse(Func<Row, bool> isUsed)
    {
        int count = Grid.Count;
        while (count > 0 && !isUsed(Grid[count - 1]))
        {
            count--;
        }

        return count;
    }
}

using System.Buffers;
using System.Runtime.InteropServices;
using System.Text;

namespace Pty.Core.Screens;

/// <summary>
/// Converts terminal output to text. An emulator applies the redrawing, on rows whose <see cref="RowTextInfo"/> records
/// what cells cannot. A row's text is emitted when it scrolls off, when the screen is cleared, or when a reader asks.
/// Not thread-safe.
/// </summary>
internal sealed class Transcript
{
    private readonly TextStore store = new();
    private readonly TranscriptCursor results;
    private TerminalEmulator screen = null!;
    private TranscriptCursor? log;
    private TranscriptCursor? watcher;
    private TranscriptCursor[] readers;

    // How many rows at the top the log has had, and that cannot have changed since.
    private int loggedRows;

    /// <param name="mapsNewlineToCrLf">Whether the terminal puts a carriage return before each line feed.</param>
    /// <param name="sink">Gets the results' text, in place of <see cref="Take"/>.</param>
    public Transcript(bool mapsNewlineToCrLf, TextSink? sink = null)
    {
        MapsNewlineToCrLf = mapsNewlineToCrLf;
        results = new TranscriptCursor(TranscriptReader.Results, sink ?? new TextSink(store.Write));
        readers = [results];
    }

    public bool MapsNewlineToCrLf { get; }

    /// <summary>If set, the log gets no row while it is in this region.</summary>
    public RedrawnRegion? Redrawn { get; init; }

    /// <summary>The most characters in a result.</summary>
    public int Limit
    {
        get => store.Limit;
        set => store.Limit = value;
    }

    private Xterm State => screen.Xterm;

    private Grid Grid => State.Main;

    /// <summary>All of an output that has ended, in a string that is the only large allocation.</summary>
    public static string Of(ReadOnlySequence<byte> output, WindowSize size, bool mapsNewlineToCrLf, Encoding encoding)
    {
        // The first pass only counts. A buffer that grows would take more memory than the text itself.
        int length = 0;
        Replay(part => length = checked(length + part.Length));

        // Like string.Create, this fills the string before anyone else has seen it.
        string text = new('\0', length);
        Memory<char> unfilled = MemoryMarshal.AsMemory(text.AsMemory());
        Replay(part =>
        {
            part.CopyTo(unfilled.Span);
            unfilled = unfilled[part.Length..];
        });
        return text;

        void Replay(Action<ReadOnlySpan<char>> write)
        {
            var transcoder = new Utf8Transcoder(encoding);
            var transcript = new Transcript(mapsNewlineToCrLf, new TextSink(write));
            transcript.Attach(new TerminalEmulator(TerminalEmulator.Nearest(size)) { ScrollbackLines = 0 });
            foreach (ReadOnlyMemory<byte> block in output)
            {
                transcript.screen.Write(transcoder.Convert(block.Span));
            }

            transcript.screen.Write(transcoder.Convert([]));
            transcript.Take(hasEnded: true);
        }
    }

    /// <summary>
    /// Goes on with a blank screen. What the last one still held stays apart from the new one's text.
    /// </summary>
    public void Attach(TerminalEmulator blank)
    {
        if (screen is not null)
        {
            screen.Finish();
            EmitRows();
        }

        screen = blank;
        State.Transcript = this;
        BeginRows();
    }

    /// <summary>Gives a reader each line from now on as it ends, or stops that.</summary>
    public void SetLog(TextSink? sink) => Replace(ref log, TranscriptReader.Log, sink);

    /// <summary>
    /// Gives a reader all that no result has taken, and more at each <see cref="UpdateWatcher"/>; or stops that.
    /// </summary>
    public void SetWatcher(TextSink? sink)
    {
        sink?.Write(store.End);
        Replace(ref watcher, TranscriptReader.Watcher, sink);
    }

    /// <summary>Brings the watcher up to date.</summary>
    public void UpdateWatcher() => EmitAll(watcher);

    /// <summary>Adds a notice from the library itself, as whole lines.</summary>
    public void AddNotice(string text)
    {
        EmitRows();
        foreach (TranscriptCursor reader in readers)
        {
            reader.EmitLines(text);
        }
    }

    /// <summary>What is new since the last call, and then the alternate screen if that is showing.</summary>
    /// <param name="hasEnded">Whether what comes after is another text, which owes this one no line ending.</param>
    public ResultText Take(bool hasEnded)
    {
        if (hasEnded)
        {
            screen.Finish();
        }
        else
        {
            screen.ReleaseLines();
        }

        foreach (TranscriptCursor reader in readers)
        {
            EmitAll(reader);
            if (hasEnded)
            {
                reader.ForgetLine();
            }
        }

        string picture = State.IsAlternate ? LineJoiner.Join(State.Grid) : "";
        return store.Take() with { AlternateScreenLength = picture.Length == 0 ? 0 : picture.Length + 1 };
    }

    /// <summary>Escape sequences that reset the modes for the next command's text, and erase nothing.</summary>
    public string ResetSequence()
    {
        string leaveAlternate = State.IsAlternate ? "\e[?1049l" : "";
        int used = RowsInUse(row => row.TextInfo!.HasText(row) || row.TextInfo[TranscriptReader.Results].HasBegun);
        string goBelow = used == 0 ? "\e[H" : $"\e[{used}H\eD";
        return $"{leaveAlternate}\e[!p\e[20l{goBelow}";
    }

    /// <summary>The cursor's row has been ended.</summary>
    public void OnLineEnd(int y)
    {
        Redrawn?.OnLineEnd(y);
        LogRows(Redrawn?.Start ?? y + 1);
    }

    /// <summary>A sequence may have moved the rows, and has taken the cursor from one row to another.</summary>
    public void OnMoved(int from, int to)
    {
        loggedRows = 0;
        if (to < from)
        {
            Redrawn?.OnCursorUp(to);
        }
    }

    /// <summary>Gives the log the lines in the redrawn region, which then ends.</summary>
    public void ReleaseRedrawnRows()
    {
        Redrawn!.Reset(Redrawn.End);
        LogRows(Math.Min(Redrawn.End, Grid.Count));
    }

    /// <summary>The first rows are about to scroll off.</summary>
    public void OnScrollingOff(int count)
    {
        // On a screen of one row, a line that wraps leaves before its next row is there.
        Row last = Grid[count - 1];
        bool ends = count < Grid.Count || last.TextInfo!.Ending != '\0';
        foreach (TranscriptCursor reader in readers)
        {
            reader.Emit(Grid, count, ends);
            reader.NoteScrollingOff(last);
        }

        loggedRows = Math.Max(0, loggedRows - count);
        Redrawn?.OnScrollingOff(count);
    }

    /// <summary>The screen is about to be cleared. Its text is kept.</summary>
    public void OnScreenCleared()
    {
        int count = RowsInUse(row => row.TextInfo!.HasText(row) || row.TextInfo.Ending != '\0');
        foreach (TranscriptCursor reader in readers)
        {
            reader.Emit(Grid, count, endsLast: true);
            reader.EndLine();
        }

        Redrawn?.Reset(end: 0);
    }

    /// <summary>Emits the whole main screen to every reader, before some of it is discarded.</summary>
    public void EmitRows()
    {
        foreach (TranscriptCursor reader in readers)
        {
            EmitRows(reader);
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
            row.TextInfo!.Redraw(0, 0);
        }

        Grid[cursor.Y].TextInfo!.CursorColumn = cursor.TextColumn;
        int count = Math.Max(RowsInUse(row => row.TextEnd > 0), cursor.Y + 1);
        foreach (TranscriptCursor reader in readers)
        {
            reader.Skip(Grid, count);
        }
    }

    private void LogRows(int count)
    {
        // A line that wraps into the redrawn region stays whole.
        while (Redrawn is not null && count > 0 && count < Redrawn.End && Grid[count].WrapKind != WrapKind.None)
        {
            count--;
        }

        log?.Emit(Grid, count, endsLast: true, first: Math.Min(loggedRows, Math.Max(0, count - 1)));
        loggedRows = count;
    }

    private void BeginRows()
    {
        loggedRows = 0;
        Redrawn?.Reset(end: 0);
        foreach (Row row in Grid)
        {
            row.TextInfo = new RowTextInfo();
        }

        foreach (TranscriptCursor reader in readers)
        {
            reader.Skip(Grid, count: 0);
        }
    }

    private void Replace(ref TranscriptCursor? place, TranscriptReader reader, TextSink? sink)
    {
        TranscriptCursor? next = sink is null ? null : new TranscriptCursor(reader, sink);
        next?.Follow(place ?? results, Grid);
        place = next;
        loggedRows = 0;
        readers = [.. new[] { results, log, watcher }.OfType<TranscriptCursor>()];
    }

    private void EmitAll(TranscriptCursor? reader)
    {
        if (reader is null)
        {
            return;
        }

        EmitRows(reader);
        if (State.IsAlternate && LineJoiner.Join(State.Grid) is { Length: > 0 } picture)
        {
            reader.EmitLines(picture);
        }
    }

    private void EmitRows(TranscriptCursor reader)
    {
        int cursorRow = State.IsAlternate ? -1 : State.Cursor.Y;
        if (cursorRow >= 0)
        {
            Grid[cursorRow].TextInfo!.Pause(State.TextColumn, Grid[cursorRow].Length);
        }

        // The line that the cursor is on may go on, even if it was ended before.
        int count = Math.Max(RowsInUse(row => row.TextInfo!.HasText(row)), cursorRow + 1);
        bool endsLast = count > 0 && count - 1 != cursorRow && Grid[count - 1].TextInfo!.Ending != '\0';
        reader.Emit(Grid, count, endsLast);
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

namespace Pty.Core.Screens;

/// <summary>
/// Gives one reader the text of rows, each part once. A line that has changed since comes again in full, on a line of
/// its own.
/// </summary>
internal sealed class Handover(Reader reader, TextSink sink)
{
    private const int BufferSize = 256;

    private char[]? buffer;

    // The row whose text came last, while its line is open. Once it has scrolled off, only that fact is kept.
    private Row? open;
    private bool openHasLeft;

    // The cells to the right of that text, which are blanks if the line goes on in the next row.
    private int unusedCells;

    public Reader Reader => reader;

    /// <summary>Whether the text so far stops inside a line.</summary>
    public bool IsInLine { get; private set; }

    /// <param name="grid">The main screen.</param>
    /// <param name="count">How many rows to give, from the top.</param>
    /// <param name="endsLast">Whether the last of them is over.</param>
    public void Give(Grid grid, int count, bool endsLast)
    {
        for (int y = 0; y < count; y++)
        {
            GiveRow(grid, y, ends: !Wraps(grid, y) && (endsLast || y < count - 1));
        }
    }

    /// <summary>This row is the last of those that scroll off now.</summary>
    public void NoteLeaving(Row row)
    {
        openHasLeft = open == row;
        open = openHasLeft ? null : open;
    }

    /// <summary>A text of whole lines that is on no row.</summary>
    public void GiveLines(string text)
    {
        EndLine();
        sink.Write(text);
        IsInLine = text.Length > 0;
        EndLine();
    }

    public void EndLine()
    {
        if (IsInLine)
        {
            sink.Break();
        }

        ForgetLine();
    }

    /// <summary>What comes next is no part of the open line, and needs no line end before it.</summary>
    public void ForgetLine()
    {
        IsInLine = false;
        open = null;
        openHasLeft = false;
    }

    /// <summary>Counts the first rows as given. An open line goes on in the last of them.</summary>
    public void Skip(Grid grid, int count)
    {
        for (int y = 0; y < count; y++)
        {
            Row row = grid[y];
            row.Notes![reader] = new Progress { HasBegun = true, Cells = row.Notes.EndOf(row) };
        }

        open = count > 0 ? grid[count - 1] : null;
        unusedCells = open is null ? 0 : open.Columns - open.Notes!.EndOf(open);
        openHasLeft = false;
    }

    /// <summary>Goes on from where another reader is.</summary>
    public void Follow(Handover other, Grid grid)
    {
        foreach (Row row in grid)
        {
            row.Notes![reader] = row.Notes[other.Reader];
        }

        open = other.open;
        openHasLeft = other.openHasLeft;
        unusedCells = other.unusedCells;
        IsInLine = other.IsInLine;
    }

    private static bool Wraps(Grid grid, int y) => y + 1 < grid.Count && grid[y + 1].Link != Link.None;

    private void GiveRow(Grid grid, int y, bool ends)
    {
        Row row = grid[y];
        RowNotes notes = row.Notes!;
        Progress given = notes[reader];
        if (!given.HasBegun)
        {
            GiveNew(grid, y, ends);
        }
        else if (given.IsOutdated)
        {
            // An erased line has nothing to say until something is drawn there.
            if (notes.HasText(row))
            {
                GiveAgain(grid, y);
            }
        }
        else if (notes.EndOf(row) is var end && (end > given.Cells || notes.Within(end).Length > given.Notes))
        {
            if (open == row)
            {
                WriteRest(row);
            }
            else
            {
                GiveAgain(grid, y);
            }
        }

        if (ends && open == row)
        {
            WriteEnding(notes);
        }
    }

    private void GiveNew(Grid grid, int y, bool ends)
    {
        Row row = grid[y];
        bool hasText = row.Notes!.HasText(row);
        bool isContinuation = row.Link != Link.None;
        if (isContinuation && (y == 0 ? openHasLeft : open == grid[y - 1]))
        {
            WriteContinuation(row);
        }
        else if (isContinuation && y > 0 && hasText)
        {
            GiveAgain(grid, y);
        }
        else if (hasText)
        {
            WriteStart(row);
        }
        else if (ends || Wraps(grid, y))
        {
            WriteRest(row);
        }
    }

    /// <summary>Gives the line of this row from its start, and leaves the rest of it to come as new.</summary>
    private void GiveAgain(Grid grid, int y)
    {
        int first = y;
        while (first > 0 && grid[first].Link != Link.None)
        {
            first--;
        }

        for (int i = first; i < grid.Count && (i == first || grid[i].Link != Link.None); i++)
        {
            grid[i].Notes![reader] = default;
        }

        WriteStart(grid[first]);
        for (int i = first + 1; i <= y; i++)
        {
            WriteContinuation(grid[i]);
        }
    }

    private void WriteStart(Row row)
    {
        EndLine();
        if (row.Notes!.Indent > 0)
        {
            sink.Indent(row.Notes.Indent);
        }

        WriteRest(row);
    }

    private void WriteContinuation(Row row)
    {
        for (int blanks = unusedCells - (row.Link == Link.WrappedEarly ? 1 : 0); blanks > 0; blanks--)
        {
            sink.Write(" ");
        }

        WriteRest(row);
    }

    private void WriteRest(Row row)
    {
        RowNotes notes = row.Notes!;
        ref Progress given = ref notes[reader];
        int end = notes.EndOf(row);
        int x = Math.Max(given.Cells, notes.Indent);
        IsInLine |= notes.HasText(row);
        ReadOnlySpan<Note> written = notes.Within(end);
        foreach (Note note in written[Math.Min(given.Notes, written.Length)..])
        {
            WriteCells(row, ref x, Math.Min(note.Column, end));
            sink.Write(note.Character, note.Look);
            x = Math.Max(x, Math.Min(note.End, end));
        }

        WriteCells(row, ref x, end);
        given = new Progress
        {
            HasBegun = true,
            Cells = x,
            Notes = Math.Max(given.Notes, written.Length),
        };
        open = row;
        openHasLeft = false;
        unusedCells = row.Columns - x;
    }

    private void WriteCells(Row row, ref int x, int end)
    {
        buffer ??= new char[BufferSize];
        while (x < end)
        {
            sink.Write(buffer.AsSpan(0, row.CopyText(ref x, end, buffer)));
        }
    }

    private void WriteEnding(RowNotes notes)
    {
        if (notes.EndsInReturn)
        {
            sink.Write('\r', Look.Hidden);
        }

        if (notes.Ending is '\v' or '\f')
        {
            sink.Write(notes.Ending, Look.LineEnd(indent: 0));
        }
        else
        {
            sink.Write('\n', Look.Itself);
        }

        ForgetLine();
    }
}

using System.Runtime.InteropServices;

namespace Pty.Core.Screens;

/// <summary>A character that no cell holds. It comes just before the cell at this column.</summary>
internal readonly record struct Note(int Column, char Character, byte Look)
{
    /// <summary>How many blank cells it stands for, as a tab does.</summary>
    public byte Cells { get; init; }

    public int End => Column + Cells;
}

/// <summary>How much of a row one reader has been given.</summary>
internal struct Progress
{
    public bool HasBegun;

    /// <summary>Some of what the reader was given has changed since.</summary>
    public bool IsOutdated;

    public int Cells;
    public int Notes;
}

/// <summary>Those who are given a transcript's text, each at a pace of its own.</summary>
internal enum Reader
{
    Results,
    Log,
    Watcher,
}

/// <summary>What a row's cells cannot tell of the text that was written there.</summary>
internal sealed class RowNotes
{
    private readonly List<Note> notes = [];
    private readonly Progress[] progress = new Progress[(int)Reader.Watcher + 1];

    // Blanks that were drawn over text are an eraser's, unless the cursor has stayed beyond them.
    private bool isRedrawn;

    // The carriage returns in a row that nothing has followed yet, and the state of the row at the first of them.
    private int returns;
    private int lengthAtReturn;
    private int columnAtReturn;

    /// <summary>By rising column.</summary>
    public ReadOnlySpan<Note> All => CollectionsMarshal.AsSpan(notes);

    /// <summary>The line feed, form feed or vertical tab that has ended the row, or NUL.</summary>
    public char Ending { get; private set; }

    /// <summary>Whether the program itself wrote a carriage return before that.</summary>
    public bool EndsInReturn { get; private set; }

    /// <summary>The cells that were never written, since a bare line feed left the cursor beyond them.</summary>
    public int Indent { get; set; }

    /// <summary>How far the cursor was when the writing stopped.</summary>
    public int Reach { get; set; }

    public ref Progress this[Reader reader] => ref progress[(int)reader];

    /// <summary>The column after the last cell that counts as written.</summary>
    public int EndOf(Row row) => isRedrawn ? Math.Max(row.TextEnd, Math.Min(row.Length, Reach)) : row.Length;

    public bool HasText(Row row) => EndOf(row) > Indent || !Within(EndOf(row)).IsEmpty;

    /// <summary>The notes that come before any tab among the blanks past this column.</summary>
    public ReadOnlySpan<Note> Within(int end)
    {
        int count = notes.Count;
        for (int i = count - 1; i >= 0 && notes[i].End > end; i--)
        {
            count = notes[i].Cells > 0 ? i : count;
        }

        return All[..count];
    }

    /// <summary>Whether a mark that is written at this column would come after a note, and not after a cell.</summary>
    public bool EndsAt(int column) => notes.Count > 0 && notes[^1].End == column;

    /// <summary>Whether any reader has had the cell before this column, and would miss what is added to it.</summary>
    public bool WasGivenUpTo(int column)
    {
        foreach (Progress given in progress)
        {
            if (given.Cells >= column && !given.IsOutdated)
            {
                return true;
            }
        }

        return false;
    }

    public void Add(Note note)
    {
        int place = notes.Count;
        while (place > 0 && notes[place - 1].Column > note.Column)
        {
            place--;
        }

        notes.Insert(place, note);
        returns = 0;
        foreach (ref Progress given in progress.AsSpan())
        {
            given.Notes += place < given.Notes ? 1 : 0;
        }
    }

    /// <summary>Makes room, once every reader has been given the notes.</summary>
    public void DropGiven()
    {
        notes.Clear();
        foreach (ref Progress given in progress.AsSpan())
        {
            given.Notes = 0;
        }
    }

    public void NoteReturn(int column, int length)
    {
        if (column > 0 || returns == 0 || length != lengthAtReturn)
        {
            returns = 0;
            columnAtReturn = column;
            lengthAtReturn = length;
        }

        returns = Math.Min(returns + 1, 2);
    }

    public void ForgetReturns() => returns = 0;

    /// <summary>
    /// The row is read while the cursor is on it. A return may be half of a line end, and the blanks before a note
    /// cannot wait for the other half, since the note would overtake them.
    /// </summary>
    public void Pause(int column, int length) =>
        Reach = notes.Count > 0 && FollowsReturn(column, length) ? columnAtReturn : column;

    /// <param name="ending">The character that ends the row.</param>
    /// <param name="column">Where the cursor is.</param>
    /// <param name="length">The row's length.</param>
    /// <param name="addedReturns">How many carriage returns the terminal puts before that character.</param>
    public void End(char ending, int column, int length, int addedReturns)
    {
        bool followsReturn = FollowsReturn(column, length);
        Ending = ending;
        EndsInReturn = followsReturn && returns > addedReturns;
        Reach = followsReturn ? columnAtReturn : column;
        returns = 0;
    }

    /// <summary>These cells are being written over, erased or moved. A note goes with the cell before it.</summary>
    public void Redraw(int start, int end)
    {
        isRedrawn = true;
        returns = 0;
        Reach = 0;
        Indent = Math.Min(Indent, start);
        foreach (ref Progress given in progress.AsSpan())
        {
            given.IsOutdated |= start < given.Cells;
        }

        int kept = 0;
        for (int i = 0; i < notes.Count; i++)
        {
            Note note = notes[i];
            int first = note.Cells > 0 ? note.Column : note.Column - 1;
            if (first >= end || note.End <= start)
            {
                notes[kept++] = note;
            }
        }

        CollectionsMarshal.SetCount(notes, kept);
    }

    public void Clear()
    {
        notes.Clear();
        progress.AsSpan().Clear();
        isRedrawn = false;
        returns = 0;
        Ending = '\0';
        EndsInReturn = false;
        Indent = 0;
        Reach = 0;
    }

    private bool FollowsReturn(int column, int length) => returns > 0 && column == 0 && length == lengthAtReturn;
}

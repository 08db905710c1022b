using System.Runtime.InteropServices;

namespace Pty.Core.Screens;

/// <summary>
/// A character that no cell holds, such as a tab or a control character. It precedes the cell at this column.
/// </summary>
internal readonly record struct ExtraCharacter(int Column, char Character)
{
    /// <summary>How many blank cells it stands for, as a tab does.</summary>
    public int Cells { get; init; }

    public int End => Column + Cells;
}

/// <summary>How much of a row has been emitted to one reader.</summary>
internal struct ReadPosition
{
    public bool HasBegun;

    /// <summary>Some of what the reader was given has changed since.</summary>
    public bool IsOutdated;

    public int Cells;
    public int Extras;
}

/// <summary>The readers of a transcript, each of which has its own position.</summary>
internal enum TranscriptReader
{
    Results,
    Log,
    Watcher,
}

/// <summary>
/// What a row's cells do not record of the text that was written there: tabs, control characters and the line ending.
/// </summary>
internal sealed class RowTextInfo
{
    private readonly List<ExtraCharacter> extras = [];
    private readonly ReadPosition[] positions = new ReadPosition[(int)TranscriptReader.Watcher + 1];

    // Spaces that were written over text count as erasing it, unless the cursor has stayed beyond them.
    private bool isRedrawn;

    // The carriage returns in a row that nothing has followed yet, and the state of the row at the first of them.
    private int returns;
    private int lengthAtReturn;
    private int columnAtReturn;

    /// <summary>By rising column.</summary>
    public ReadOnlySpan<ExtraCharacter> Extras => CollectionsMarshal.AsSpan(extras);

    /// <summary>The line feed, form feed or vertical tab that has ended the row, or NUL.</summary>
    public char Ending { get; private set; }

    /// <summary>Whether the program itself wrote a carriage return before that.</summary>
    public bool EndsInReturn { get; private set; }

    /// <summary>The cells that were never written, since a bare line feed left the cursor beyond them.</summary>
    public int Indent { get; set; }

    /// <summary>How far the cursor was when the writing stopped.</summary>
    public int CursorColumn { get; set; }

    public ref ReadPosition this[TranscriptReader reader] => ref positions[(int)reader];

    /// <summary>The column after the last cell that counts as written.</summary>
    public int EndOf(Row row) => isRedrawn ? Math.Max(row.TextEnd, Math.Min(row.Length, CursorColumn)) : row.Length;

    public bool HasText(Row row) => EndOf(row) > Indent || !Within(EndOf(row)).IsEmpty;

    /// <summary>The extra characters up to the first tab that lies in the blank cells past this column.</summary>
    public ReadOnlySpan<ExtraCharacter> Within(int end)
    {
        int count = extras.Count;
        for (int i = count - 1; i >= 0 && extras[i].End > end; i--)
        {
            count = extras[i].Cells > 0 ? i : count;
        }

        return Extras[..count];
    }

    /// <summary>Whether a mark that is written at this column would come after an extra character, and not a cell.</summary>
    public bool EndsAt(int column) => extras.Count > 0 && extras[^1].End == column;

    /// <summary>Whether any reader has had the cell before this column, and would miss what is added to it.</summary>
    public bool WasEmittedUpTo(int column)
    {
        foreach (ReadPosition position in positions)
        {
            if (position.Cells >= column && !position.IsOutdated)
            {
                return true;
            }
        }

        return false;
    }

    public void Add(ExtraCharacter extra)
    {
        int place = extras.Count;
        while (place > 0 && extras[place - 1].Column > extra.Column)
        {
            place--;
        }

        extras.Insert(place, extra);
        returns = 0;
        foreach (ref ReadPosition position in positions.AsSpan())
        {
            position.Extras += place < position.Extras ? 1 : 0;
        }
    }

    /// <summary>Frees the extra characters, once they have been emitted to every reader.</summary>
    public void DropEmitted()
    {
        extras.Clear();
        foreach (ref ReadPosition position in positions.AsSpan())
        {
            position.Extras = 0;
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
    /// Records the cursor when its row is read early. A carriage return may be half of "\r\n". The spaces before an
    /// extra character cannot wait for the other half, because that character would be emitted first.
    /// </summary>
    public void Pause(int column, int length) =>
        CursorColumn = extras.Count > 0 && FollowsReturn(column, length) ? columnAtReturn : column;

    /// <param name="exit">The character that ends the row.</param>
    /// <param name="column">Where the cursor is.</param>
    /// <param name="length">The row's length.</param>
    /// <param name="addedReturns">How many carriage returns the terminal puts before that character.</param>
    public void End(char exit, int column, int length, int addedReturns)
    {
        bool followsReturn = FollowsReturn(column, length);
        Ending = exit;
        EndsInReturn = followsReturn && returns > addedReturns;
        CursorColumn = followsReturn ? columnAtReturn : column;
        returns = 0;
    }

    /// <summary>
    /// These cells are being written over, erased or moved. An extra character is removed with the cell before it.
    /// </summary>
    public void Redraw(int start, int end)
    {
        isRedrawn = true;
        returns = 0;
        CursorColumn = 0;
        Indent = Math.Min(Indent, start);
        foreach (ref ReadPosition position in positions.AsSpan())
        {
            position.IsOutdated |= start < position.Cells;
        }

        int kept = 0;
        for (int i = 0; i < extras.Count; i++)
        {
            ExtraCharacter extra = extras[i];
            int first = extra.Cells > 0 ? extra.Column : extra.Column - 1;
            if (first >= end || extra.End <= start)
            {
                extras[kept++] = extra;
            }
        }

        CollectionsMarshal.SetCount(extras, kept);
    }

    public void Clear()
    {
        extras.Clear();
        positions.AsSpan().Clear();
        isRedrawn = false;
        returns = 0;
        Ending = '\0';
        EndsInReturn = false;
        Indent = 0;
        CursorColumn = 0;
    }

    /// <summary>Whether nothing has been drawn since a carriage return.</summary>
    public bool FollowsReturn(int column, int length) => returns > 0 && column == 0 && length == lengthAtReturn;
}

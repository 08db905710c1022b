namespace Pty.Core.Screens;

// Characters that go into the cell before the cursor: marks, and under mode 2027 the rest of a grapheme cluster.
internal sealed partial class Xterm
{
    /// <summary>The column of the character before the cursor. There must be one.</summary>
    public int PreviousColumn => CursorRow.StartOf(TextColumn - 1);

    /// <summary>Returns false for a character that needs a cell of its own.</summary>
    private bool TryJoin(uint character, int width)
    {
        if (!Has(Modes.Clusters))
        {
            if (width == 0)
            {
                AddMark(character, Row.MaxCombiningMarks);
            }

            return width == 0;
        }

        if (width > 0 && !ContinuesCluster(TextColumn, character))
        {
            return false;
        }

        // Where a cluster cannot grow, its parts stay as they would be without the mode.
        bool hasRoom = !Widens(character) || TryWiden();
        if (!hasRoom && width > 0)
        {
            return false;
        }

        AddMark(character, hasRoom ? Row.MaxClusterExtras : Row.MaxCombiningMarks);
        Repeatable = 0;
        return true;
    }

    /// <summary>
    /// Whether the character that has just got a cell could pass for the rest of the cluster on its left, as after it
    /// has overwritten the last column or wrapped to a margin. Like the rest of any cluster, it cannot be repeated.
    /// </summary>
    private bool LooksJoined(uint character) => Has(Modes.Clusters) && ContinuesCluster(PreviousColumn, character);

    /// <summary>Whether a character at <paramref name="column"/> goes on with the cluster on its left.</summary>
    private bool ContinuesCluster(int column, uint character)
    {
        if (column == 0)
        {
            return false;
        }

        int start = CursorRow.StartOf(column - 1);
        Span<char> cluster = stackalloc char[Row.MaxCellTextLength];
        return CursorRow.MarksAt(start).Length < Row.MaxClusterExtras
            && Clusters.Continues(cluster[..CursorRow.CopyText(start, cluster)], character);
    }

    private bool Widens(uint character)
    {
        if (TextColumn == 0)
        {
            return false;
        }

        Row row = CursorRow;
        int column = PreviousColumn;
        bool canTakeIt = row.MarksAt(column).Length < Row.MaxClusterExtras;
        return canTakeIt
            && row.NaturalWidthAt(column) == 1
            && Clusters.Widens(row.CellAt(column) & Row.CodePoint, character);
    }

    /// <summary>Gives the character before the cursor a second cell, in the next row if this one is full.</summary>
    private bool TryWiden()
    {
        if (Columns == 1)
        {
            CursorRow.NoteWidened(0);
            return true;
        }

        if (cursor.WrapsNext && !TryMoveToNextRow())
        {
            return false;
        }

        if (Has(Modes.Insert))
        {
            ShiftCharacters(1);
        }

        int column = cursor.X - 1;
        CursorRow.NoteWidened(column);
        CursorRow.SetWidth(column, 2);
        Advance(1);
        return true;
    }

    private bool TryMoveToNextRow()
    {
        if (!Has(Modes.AutoWrap) || HasSideMargins || cursor.X != Columns - 1)
        {
            return false;
        }

        var moving = new Row(columns: 1);
        moving.Copy(CursorRow, cursor.X, 0, 1);
        CursorRow.Erase(cursor.X, Columns, cursor.Pen.Blank);
        cursor.WrapsNext = false;
        Wrap(WrapKind.WrappedEarly);
        if (Has(Modes.Insert))
        {
            ShiftCharacters(1);
        }

        CursorRow.Copy(moving, 0, 0, 1);
        Advance(1);
        return true;
    }

    private void AddMark(uint mark, int maxMarks)
    {
        bool isExtra = IsTranscribing && TryAddExtraMark(mark, maxMarks);
        if (!isExtra && TextColumn > 0 && CursorRow.MarksAt(PreviousColumn).Length < maxMarks)
        {
            CursorRow.Mark(PreviousColumn, mark);
        }
    }
}

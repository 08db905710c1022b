namespace Pty.Core.Screens;

/// <summary>
/// Lays the main screen and its scrollback out for another size. No text is lost but by the scrollback's limit.
/// </summary>
internal sealed class Reflow(WindowSize size, int scrollbackLimit)
{
    // The newest rows, a screenful at most. Older ones have gone to the scrollback.
    private readonly Queue<Row> visible = new();
    private Row current = new(size.Columns);
    private long rowCount;
    private int column;

    // Blanks at the end of a wrapped row, which count only if the line goes on.
    private int blanks;

    public Scrollback Scrollback { get; } = new(scrollbackLimit);

    /// <summary>
    /// Returns the new screen. Each cursor stays at its character; if that has left the screen, it goes to the top.
    /// </summary>
    public Grid Run(Scrollback history, Grid grid, Span<Cursor> cursors)
    {
        foreach (Row row in history.Read(grid[0].Columns))
        {
            Begin(row);
            Append(row, 0, row.TextEnd);
            End(row, row.TextEnd);
        }

        // Only the first cursor, the real one, holds on to blank rows and columns.
        int last = grid.Count - 1;
        while (last > cursors[0].Y && grid[last].ContentEnd == 0)
        {
            last--;
        }

        long top = 0;
        var places = new (long Row, int Column)?[cursors.Length];
        for (int y = 0; y <= last; y++)
        {
            Row row = grid[y];
            Begin(row);
            top = y == 0 ? rowCount - 1 : top;
            int end = Math.Max(row.TextEnd, y == cursors[0].Y ? cursors[0].TextColumn : 0);
            for (int x = 0; x <= end; x++)
            {
                int width = x < end ? Append(row, x, x + 1) : 0;
                for (int i = 0; i < cursors.Length; i++)
                {
                    int offset = cursors[i].TextColumn;
                    if (cursors[i].Y == y && row.StartOf(Math.Min(offset, end)) == x)
                    {
                        places[i] = (rowCount - 1, column - width + (width == 1 ? 0 : offset - x));
                    }
                }
            }

            End(row, end);
        }

        // A screen that was full stays full, from the scrollback. One that was not, as after a clear, keeps its top.
        while (last < grid.Count - 1 && rowCount - visible.Count < top)
        {
            Scrollback.Add(visible.Dequeue());
        }

        for (int i = 0; i < cursors.Length; i++)
        {
            // One on a blank row below the text keeps its distance from that.
            (long row, int x) = places[i] ?? (rowCount - 1 + cursors[i].Y - last, cursors[i].X);
            long y = row - (rowCount - visible.Count);
            bool hasLeft = y < 0;
            cursors[i].MoveTo(hasLeft ? 0 : Math.Min(x, size.Columns - 1), (int)Math.Clamp(y, 0, size.Rows - 1));
            cursors[i].WrapsNext = !hasLeft && x == size.Columns && places[i] is not null;
        }

        return Grid.Of(size, visible);
    }

    private void Begin(Row row)
    {
        if (row.WrapKind == WrapKind.None || rowCount == 0)
        {
            NewRow(WrapKind.None);
            blanks = 0;
        }
        else if (row.WrapKind == WrapKind.WrappedEarly)
        {
            blanks = Math.Max(0, blanks - 1);
        }

        for (; blanks > 0; blanks--, column++)
        {
            MakeRoom(1);
        }
    }

    /// <summary>Returns the width of the last character.</summary>
    private int Append(Row row, int start, int end)
    {
        int width = 0;
        for (int x = start; x < end; x++)
        {
            if (row.WidthAt(x) == 0)
            {
                continue;
            }

            width = Math.Min(row.NaturalWidthAt(x), size.Columns);
            MakeRoom(width);
            current.Copy(row, x, column, 1);
            current.SetWidth(column, width);
            column += width;
        }

        return width;
    }

    /// <summary>
    /// Keeps the colour of the row's last blanks as far as they fit, so that they make no rows of their own.
    /// </summary>
    private void End(Row row, int end)
    {
        blanks = row.Columns - end;
        if (Math.Min(row.ContentEnd - end, size.Columns - column) is > 0 and int count)
        {
            current.Copy(row, end, column, count);
        }
    }

    private void MakeRoom(int width)
    {
        if (column + width > size.Columns)
        {
            NewRow(column < size.Columns ? WrapKind.WrappedEarly : WrapKind.Wrapped);
        }
    }

    private void NewRow(WrapKind link)
    {
        if (visible.Count == size.Rows)
        {
            current = visible.Dequeue();
            Scrollback.Add(current);
            current.Clear(default);
        }
        else
        {
            current = new Row(size.Columns);
        }

        visible.Enqueue(current);
        current.WrapKind = link;
        column = 0;
        rowCount++;
    }
}

namespace Pty.Core.Screens;

/// <summary>Makes lines of rows: those that wrapped are joined again.</summary>
internal sealed class LineJoiner
{
    private readonly TrimmedText output = new();

    // The empty cells at the end of the row before, if there was one.
    private int? lastBlanks;

    public static string Join(IEnumerable<Row> rows)
    {
        var joiner = new LineJoiner();
        foreach (Row row in rows)
        {
            joiner.Add(row);
        }

        return joiner.output.Text.ToString();
    }

    /// <summary>The cell of the character at <paramref name="index"/> in what <see cref="Join"/> gives.</summary>
    public static ScreenPosition Locate(Grid grid, int index)
    {
        var joiner = new LineJoiner();
        int y = 0;
        long offset = index;
        for (int i = 0; i < grid.Count; i++)
        {
            long start = joiner.Add(grid[i]);
            if (start <= index)
            {
                y = i;
                offset = index - start;
            }
        }

        Span<char> cell = stackalloc char[Row.MaxCellTextLength];
        int x = 0;
        for (; x < grid[y].Columns - 1; x++)
        {
            offset -= grid[y].CopyText(x, cell);
            if (offset < 0)
            {
                break;
            }
        }

        return new ScreenPosition(grid[y].StartOf(x), y);
    }

    /// <summary>Returns where in the text the row begins.</summary>
    private long Add(Row row)
    {
        if (lastBlanks is not null && row.WrapKind == WrapKind.None)
        {
            output.EndLine();
        }
        else if (lastBlanks is int blanks)
        {
            output.AddBlanks(Math.Max(0, blanks - (row.WrapKind == WrapKind.WrappedEarly ? 1 : 0)));
        }

        long start = output.Position;
        int end = row.TextEnd;
        lastBlanks = row.Columns - end;
        Span<char> text = stackalloc char[128 + Row.MaxCellTextLength];
        for (int x = 0; x < end; )
        {
            output.Write(text[..row.CopyText(ref x, end, text)]);
        }

        return start;
    }
}

using System.Text;

namespace Pty.Core.Screens;

/// <summary>Makes lines of rows: those that wrapped are joined again. No white space ends a line or the text.</summary>
internal sealed class LineJoiner
{
    private readonly StringBuilder output = new();

    // These are written only once a character follows them.
    private int pendingLines;
    private int pendingBlanks;

    // The empty cells at the end of the row before, if there was one.
    private int? lastBlanks;

    public static string Join(IEnumerable<Row> rows)
    {
        var joiner = new LineJoiner();
        foreach (Row row in rows)
        {
            joiner.Add(row);
        }

        return joiner.output.ToString();
    }

    /// <summary>The cell of the character at <paramref name="index"/> in what <see cref="Join"/> gives.</summary>
    public static ScreenPosition Locate(Grid grid, int index)
    {
        var joiner = new LineJoiner();
        int y = 0;
        int offset = index;
        for (int i = 0; i < grid.Count; i++)
        {
            int start = joiner.Add(grid[i]);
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
    private int Add(Row row)
    {
        if (lastBlanks is not null && row.WrapKind == WrapKind.None)
        {
            pendingLines++;
            pendingBlanks = 0;
        }
        else if (lastBlanks is int blanks)
        {
            pendingBlanks += Math.Max(0, blanks - (row.WrapKind == WrapKind.WrappedEarly ? 1 : 0));
        }

        int start = output.Length + pendingLines + pendingBlanks;
        int end = row.TextEnd;
        lastBlanks = row.Columns - end;
        if (end > 0)
        {
            output.Append('\n', pendingLines).Append(' ', pendingBlanks);
            pendingLines = 0;
            pendingBlanks = 0;
        }

        Span<char> text = stackalloc char[128 + Row.MaxCellTextLength];
        for (int x = 0; x < end; )
        {
            output.Append(text[..row.CopyText(ref x, end, text)]);
        }

        return start;
    }
}

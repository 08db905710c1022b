namespace Pty.Core.Screens;

/// <summary>
/// Writes rows as lines of text. Blanks and line ends are owed until a character follows, so none is left at the end.
/// </summary>
internal sealed class LineJoiner(Excerpt output)
{
    private long written;
    private long owedLines;
    private long owedBlanks;
    private int lastBlanks;
    private bool begun;

    public static string Join(IEnumerable<Row> rows)
    {
        var text = new Excerpt();
        var joiner = new LineJoiner(text);
        foreach (Row row in rows)
        {
            joiner.Add(row);
        }

        return text.ToString();
    }

    /// <summary>The cell of the character at <paramref name="index"/> in what <see cref="Join"/> gives.</summary>
    public static ScreenPosition Locate(Grid grid, int index)
    {
        var joiner = new LineJoiner(new Excerpt());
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

        Span<char> cell = stackalloc char[Row.LongestText];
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
    public long Add(Row row)
    {
        if (begun && row.Link == Link.None)
        {
            owedLines++;
            owedBlanks = 0;
        }
        else
        {
            owedBlanks += Math.Max(0, lastBlanks - (row.Link == Link.WrappedEarly ? 1 : 0));
        }

        long start = written + owedLines + owedBlanks;
        int end = row.TextEnd;
        begun = true;
        lastBlanks = row.Columns - end;
        if (end > 0)
        {
            Pay(ref owedLines, '\n');
            Pay(ref owedBlanks, ' ');
            Write(row, end);
        }

        return start;
    }

    private void Pay(ref long owed, char character)
    {
        output.Repeat(character, owed);
        written += owed;
        owed = 0;
    }

    private void Write(Row row, int end)
    {
        Span<char> text = stackalloc char[128 + Row.LongestText];
        for (int x = 0; x < end; )
        {
            int length = row.CopyText(ref x, end, text);
            output.Write(text[..length]);
            written += length;
        }
    }
}

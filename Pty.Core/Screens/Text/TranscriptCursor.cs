namespace Pty.Core.Screens;

/// <summary>
/// One reader's position in a <see cref="Transcript"/>. It emits the text of each row once. A line that is redrawn
/// after it was emitted is emitted again in full, on a new line: "50%", then "\r100%", gives "50%\n100%".
/// </summary>
internal sealed class TranscriptCursor(TranscriptReader reader, TextSink sink)
{
    private const int BufferSize = 256;

    private char[]? buffer;

    // The row whose text came last, while its line is open. Once it has scrolled off, only that fact is kept.
    private Row? open;
    private bool openHasLeft;

    // The cells to the right of that text, which are blanks if the line goes on in the next row.
    private int unusedCells;

    public TranscriptReader Reader => reader;

    /// <summary>Whether the text so far stops inside a line.</summary>
    public bool IsInLine { get; private set; }

    /// <param name="grid">The main screen.</param>
    /// <param name="count">How many rows to emit, from the top.</param>
    /// <param name="endsLast">Whether the last of them is over.</param>
    /// <param name="first">How many of them are known to have nothing new.</param>
    public void Emit(Grid grid, int count, bool endsLast, int first = 0)
    {
        for (int y = first; y < count; y++)
        {
            EmitRow(grid, y, ends: !Wraps(grid, y) && (endsLast || y < count - 1));
        }
    }

    /// <summary>This row is the last of those that scroll off now.</summary>
    public void NoteScrollingOff(Row row)
    {
        openHasLeft = open == row;
        open = openHasLeft ? null : open;
    }

    /// <summary>A text of whole lines that is on no row.</summary>
    public void EmitLines(string text)
    {
        EndLine();
        sink.UsePen?.Invoke(default);
        sink.Write(text);
        IsInLine = text.Length > 0;
        EndLine();
    }

    public void EndLine()
    {
        if (IsInLine)
        {
            sink.Write("\n");
        }

        ForgetLine();
    }

    /// <summary>What comes next is no part of the open line, and needs no line ending before it.</summary>
    public void ForgetLine()
    {
        IsInLine = false;
        open = null;
        openHasLeft = false;
    }

    /// <summary>Marks the first rows as emitted. An open line continues in the last of them.</summary>
    public void Skip(Grid grid, int count)
    {
        for (int y = 0; y < count; y++)
        {
            Row row = grid[y];
            row.TextInfo![reader] = new ReadPosition { HasBegun = true, Cells = row.TextInfo.EndOf(row) };
        }

        open = count > 0 ? grid[count - 1] : null;
        unusedCells = open is null ? 0 : open.Columns - open.TextInfo!.EndOf(open);
        openHasLeft = false;
    }

    /// <summary>Goes on from where another reader is.</summary>
    public void Follow(TranscriptCursor other, Grid grid)
    {
        foreach (Row row in grid)
        {
            row.TextInfo![reader] = row.TextInfo[other.Reader];
        }

        open = other.open;
        openHasLeft = other.openHasLeft;
        unusedCells = other.unusedCells;
        IsInLine = other.IsInLine;
    }

    private static bool Wraps(Grid grid, int y) => y + 1 < grid.Count && grid[y + 1].WrapKind != WrapKind.None;

    private void EmitRow(Grid grid, int y, bool ends)
    {
        Row row = grid[y];
        RowTextInfo info = row.TextInfo!;
        ReadPosition position = info[reader];
        if (!position.HasBegun)
        {
            EmitNew(grid, y, ends);
        }
        else if (position.IsOutdated)
        {
            // An erased line has nothing to say until something is drawn there.
            if (info.HasText(row))
            {
                EmitAgain(grid, y);
            }
        }
        else if (info.EndOf(row) is var end && (end > position.Cells || info.Within(end).Length > position.Extras))
        {
            if (open == row)
            {
                WriteRest(row);
            }
            else
            {
                EmitAgain(grid, y);
            }
        }

        if (ends && open == row)
        {
            WriteEnding(info);
        }
    }

    private void EmitNew(Grid grid, int y, bool ends)
    {
        Row row = grid[y];
        bool hasText = row.TextInfo!.HasText(row);
        bool isContinuation = row.WrapKind != WrapKind.None;
        if (isContinuation && (y == 0 ? openHasLeft : open == grid[y - 1]))
        {
            WriteContinuation(row);
        }
        else if (isContinuation && y > 0 && hasText)
        {
            EmitAgain(grid, y);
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

    /// <summary>Emits this row's line again from its start, and marks its later rows as new.</summary>
    private void EmitAgain(Grid grid, int y)
    {
        int first = y;
        while (first > 0 && grid[first].WrapKind != WrapKind.None)
        {
            first--;
        }

        for (int i = first; i < grid.Count && (i == first || grid[i].WrapKind != WrapKind.None); i++)
        {
            grid[i].TextInfo![reader] = default;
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
        WriteRest(row);
    }

    private void WriteContinuation(Row row)
    {
        for (int blanks = unusedCells - (row.WrapKind == WrapKind.WrappedEarly ? 1 : 0); blanks > 0; blanks--)
        {
            sink.Write(" ");
        }

        WriteRest(row);
    }

    private void WriteRest(Row row)
    {
        RowTextInfo info = row.TextInfo!;
        ref ReadPosition position = ref info[reader];
        int end = info.EndOf(row);
        int x = Math.Max(position.Cells, info.Indent);
        IsInLine |= info.HasText(row);
        ReadOnlySpan<ExtraCharacter> written = info.Within(end);
        foreach (ExtraCharacter extra in written[Math.Min(position.Extras, written.Length)..])
        {
            WriteCells(row, ref x, Math.Min(extra.Column, end));
            sink.Write([extra.Character]);
            x = Math.Max(x, Math.Min(extra.End, end));
        }

        WriteCells(row, ref x, end);
        position = new ReadPosition
        {
            HasBegun = true,
            Cells = x,
            Extras = Math.Max(position.Extras, written.Length),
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
            int runEnd = end;
            if (sink.UsePen is not null)
            {
                sink.UsePen(row.PenAt(x));
                runEnd = row.EndOfPen(x, end);
            }

            sink.Write(buffer.AsSpan(0, row.CopyText(ref x, runEnd, buffer)));
        }
    }

    private void WriteEnding(RowTextInfo info)
    {
        if (info.EndsInReturn)
        {
            sink.Write("\r");
        }

        sink.Write([info.Ending == '\0' ? '\n' : info.Ending]);
        ForgetLine();
    }
}

namespace Pty.Core.Screens;

internal sealed partial class Xterm
{
    /// <summary>EL, DECSEL</summary>
    private void EraseInLine(int part)
    {
        // With a wrap pending, xterm erases the character just written. grep and gcc send this after each change of
        // colour, so a transcript would lose one wherever that falls on the edge.
        bool keepsLast = part == 0 && cursor.WrapsNext && IsTranscribing;
        if (part > 2 || keepsLast)
        {
            return;
        }

        // A program that returns to a finished row and erases all of it begins a new line there.
        bool erasesAll = part == 2 || (part == 0 && cursor.X == 0);
        if (erasesAll && IsTranscribing && CursorRow.TextInfo!.Ending != '\0')
        {
            Grid.ClearWrap(cursor.Y);
        }

        CursorRow.Erase(part == 0 ? cursor.X : 0, part == 1 ? cursor.X + 1 : Columns, cursor.Pen.Blank);
        cursor.WrapsNext = false;
        if (part != 1)
        {
            Grid.ClearWrap(cursor.Y + 1);
        }
    }

    /// <summary>ED, DECSED</summary>
    private void EraseInDisplay(int part)
    {
        switch (part)
        {
            case 0 when cursor is not { X: 0, Y: 0, WrapsNext: false }:
                EraseInLine(0);
                ClearRows(cursor.Y + 1, Rows);
                break;
            case 1:
                ClearRows(0, cursor.Y);
                EraseInLine(1);
                break;
            case 0 when !wasSentHome:
                // A line or a block that happens to be at the top is about to be drawn again.
                ClearRows(0, Rows);
                break;
            case 0 or 2:
                ClearPage();
                cursor.WrapsNext = false;
                break;
            case 3:
                EraseScrollback();
                break;
        }
    }

    /// <summary>ECH</summary>
    private void EraseCharacters(int count)
    {
        CursorRow.Erase(cursor.X, Math.Min(cursor.X + count, Columns), cursor.Pen.Blank);
        cursor.WrapsNext = false;
    }

    /// <summary>DECALN</summary>
    private void FillForAlignment()
    {
        ClearPage();
        ResetMargins();
        cursor.IsRelative = false;
        cursor.MoveTo(0, 0);
        for (int y = 0; y < Rows; y++)
        {
            Grid[y].Clear(default);
            Grid[y].GetWritableCells(0, Columns, default).Fill('E');
        }
    }

    private void EraseScrollback()
    {
        Scrollback = Scrollback.Count == 0 ? Scrollback : new Scrollback(Scrollback.Limit);
    }

    private void ClearPage()
    {
        if (IsTranscribing)
        {
            Transcript!.OnScreenCleared();
        }

        ClearRows(0, Rows);
    }

    private void ClearRows(int start, int end)
    {
        for (int y = start; y < end; y++)
        {
            Grid[y].Clear(cursor.Pen.Blank);
        }

        Grid.ClearWrap(end);
    }
}

namespace Pty.Core.Screens;

// The margins, and all that moves cells within them. A positive distance is down or to the right.
internal sealed partial class Xterm
{
    private bool IsBetweenSides => cursor.X >= Left && cursor.X <= Right;

    private bool IsInMargins => IsBetweenSides && cursor.Y >= Top && cursor.Y <= Bottom;

    private void ResetMargins()
    {
        Top = 0;
        Bottom = Rows - 1;
        Left = 0;
        Right = Columns - 1;
    }

    /// <summary>DECSTBM</summary>
    private void SetTopAndBottom(int first, int last)
    {
        last = last == 0 ? Rows : Math.Min(last, Rows);
        if (first < last)
        {
            Top = first - 1;
            Bottom = last - 1;
            MoveTo(0, 0);
        }
    }

    /// <summary>DECSLRM</summary>
    private void SetLeftAndRight(int first, int last)
    {
        last = last == 0 ? Columns : Math.Min(last, Columns);
        if (first < last)
        {
            Left = first - 1;
            Right = last - 1;
            MoveTo(0, 0);
        }
    }

    /// <summary>HP's memory lock and unlock</summary>
    private void LockRowsAbove(int row) => Top = row < Bottom ? row : Top;

    /// <summary>IND, LF, VT, FF</summary>
    private void Index()
    {
        if (cursor.Y == Bottom && IsBetweenSides)
        {
            ScrollUp(1);
        }

        MoveDown(1);
    }

    /// <summary>NEL</summary>
    private void NextLine()
    {
        Index();
        Return();
    }

    /// <summary>RI</summary>
    private void ReverseIndex()
    {
        if (cursor.Y == Top && IsBetweenSides)
        {
            Scroll(Top, 1);
        }

        MoveUp(1);
    }

    /// <summary>DECBI</summary>
    private void BackIndex()
    {
        if (cursor.X == Left)
        {
            ShiftColumns(Left, 1);
        }

        cursor.MoveTo(Math.Max(cursor.X - 1, FirstColumn), cursor.Y);
    }

    /// <summary>DECFI</summary>
    private void ForwardIndex()
    {
        if (cursor.X == Right)
        {
            ShiftColumns(Left, -1);
        }

        MoveRight(1);
    }

    /// <summary>IL, DL</summary>
    private void ShiftLines(int distance)
    {
        if (IsInMargins)
        {
            Scroll(cursor.Y, distance);
            Return();
        }
    }

    /// <summary>ICH, DCH</summary>
    private void ShiftCharacters(int distance)
    {
        if (IsBetweenSides)
        {
            CursorRow.Shift(cursor.X, Right + 1, distance, cursor.Pen.Blank);
            cursor.WrapsNext = false;
        }
    }

    /// <summary>SL, SR, DECIC, DECDC</summary>
    private void ShiftColumns(int first, int distance)
    {
        for (int y = Top; y <= Bottom && IsInMargins; y++)
        {
            Grid[y].Shift(first, Right + 1, distance, cursor.Pen.Blank);
        }
    }

    /// <summary>SU. Whole rows that leave the top of the main screen go to the scrollback.</summary>
    private void ScrollUp(int count)
    {
        Saved.WrapsNext = false;
        count = Math.Min(count, Bottom + 1 - Top);
        if (IsTranscribing && !HasSideMargins)
        {
            Transcript!.OnScrollingOff(Top + count);
        }

        if (Top > 0 || IsAlternate || HasSideMargins)
        {
            Scroll(Top, -count);
            return;
        }

        for (int y = 0; y < count; y++)
        {
            Row row = Grid[y];
            Scrollback.Add(row);
            row.Clear(cursor.Pen.Blank);
        }

        Grid.Rotate(0, Bottom, count);
        Grid.ClearWrap(Bottom + 1);
    }

    /// <summary>SD, and any other move of the rows from <paramref name="first"/> to the bottom margin.</summary>
    private void Scroll(int first, int distance)
    {
        int height = Bottom - first + 1;
        int count = Math.Min(Math.Abs(distance), height);
        Saved.WrapsNext = false;
        if (HasSideMargins)
        {
            ScrollBetweenSides(distance > 0 ? Bottom : first, distance > 0 ? -1 : 1, height, count);
            return;
        }

        Grid.Rotate(first, Bottom, distance > 0 ? height - count : count);
        int opened = distance > 0 ? first : Bottom + 1 - count;
        ClearRows(opened, opened + count);
        Grid.ClearWrap(first);
        Grid.ClearWrap(Bottom + 1);
    }

    private void ScrollBetweenSides(int y, int step, int height, int count)
    {
        for (int left = height; left > 0; left--, y += step)
        {
            if (left > count)
            {
                Row source = Grid[y + (step * count)];
                source.BlankSplitCharacter(Left);
                source.BlankSplitCharacter(Right + 1);
                Grid[y].Copy(source, Left, Left, Right - Left + 1);
            }
            else
            {
                Grid[y].Erase(Left, Right + 1, cursor.Pen.Blank);
            }
        }
    }
}

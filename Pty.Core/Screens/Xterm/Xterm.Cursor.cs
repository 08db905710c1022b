namespace Pty.Core.Screens;

internal sealed partial class Xterm
{
    private int RelativeX => cursor.X - (cursor.IsRelative ? Left : 0);

    private int RelativeY => cursor.Y - (cursor.IsRelative ? Top : 0);

    /// <summary>The first column that the cursor can reach from where it is.</summary>
    private int FirstColumn => cursor.X >= Left ? Left : 0;

    /// <summary>CUP, HVP, CHA, HPA, HPR, VPA, VPR</summary>
    private void MoveTo(int x, int y)
    {
        if (cursor.IsRelative)
        {
            cursor.MoveTo(Math.Clamp(Left + x, Left, Right), Math.Clamp(Top + y, Top, Bottom));
        }
        else
        {
            cursor.MoveTo(Math.Min(x, Columns - 1), Math.Min(y, Rows - 1));
        }
    }

    /// <summary>CUU, CPL</summary>
    private void MoveUp(int count) => cursor.MoveTo(cursor.X, Math.Max(cursor.Y - count, cursor.Y >= Top ? Top : 0));

    /// <summary>CUD, CNL</summary>
    private void MoveDown(int count) =>
        cursor.MoveTo(cursor.X, Math.Min(cursor.Y + count, cursor.Y <= Bottom ? Bottom : Rows - 1));

    /// <summary>CUF</summary>
    private void MoveRight(int count) => cursor.MoveTo(Math.Min(cursor.X + count, LastColumn), cursor.Y);

    /// <summary>CUB, BS</summary>
    private void MoveLeft(int count)
    {
        int first = FirstColumn;
        bool wraps = Has(Modes.ReverseWrap) && Has(Modes.AutoWrap);
        int x = cursor.X - count + (wraps && cursor.WrapsNext ? 1 : 0);
        if (x >= first || !wraps)
        {
            cursor.MoveTo(Math.Max(x, first), cursor.Y);
            return;
        }

        // From the first cell it goes round to the last.
        (int top, int height) = cursor.IsRelative ? (Top, Bottom - Top + 1) : (0, Rows);
        int width = Right - first + 1;
        int cells = width * height;
        int offset = ((cursor.Y - top) * width) + x - first;
        int place = ((offset % cells) + cells) % cells;
        cursor.MoveTo(first + (place % width), top + (place / width));
    }

    /// <summary>CR</summary>
    private void Return() => cursor.MoveTo(FirstColumn, cursor.Y);

    /// <summary>HT, CHT. In xterm a tab in either direction leaves a pending wrap pending.</summary>
    private void Tab(int count) => cursor.X = Tabs.Toward(cursor.X, LastColumn, count);

    /// <summary>CBT</summary>
    private void BackTab(int count) => cursor.X = Tabs.Toward(cursor.X, cursor.IsRelative ? Left : 0, count);

    /// <summary>HTS</summary>
    private void SetTab(bool on)
    {
        // A replay finds a pending wrap that is away from the edge by way of the tab stops that led there.
        cursor.WrapsNext &= cursor.X == LastColumn;
        Tabs[cursor.X] = on;
    }

    /// <summary>TBC</summary>
    private void ClearTabs(int which)
    {
        if (which is 0 or 3)
        {
            SetTab(false);
        }

        if (which == 3)
        {
            Tabs.Clear();
        }
    }

    /// <summary>
    /// DECSC, SCOSC. Each screen has a saved cursor of its own. A pending wrap is saved too, until the screen scrolls.
    /// </summary>
    private void SaveCursor()
    {
        Saved = cursor with { WrapsNext = cursor.WrapsNext && cursor.X == Columns - 1 };
        Saved.Charsets.SingleShift = 0;
    }

    /// <summary>DECRC, SCORC</summary>
    private void RestoreCursor()
    {
        cursor = Saved;
        MoveTo(RelativeX, RelativeY);
        cursor.WrapsNext = Saved.WrapsNext && Right == Columns - 1;
    }
}

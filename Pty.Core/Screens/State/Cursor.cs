namespace Pty.Core.Screens;

/// <summary>The cursor, with all that is saved and restored along with it.</summary>
internal record struct Cursor
{
    public int X;
    public int Y;

    /// <summary>
    /// A character has been put in the last column, so the next begins a new row. Only a tab moves the cursor and
    /// leaves this set.
    /// </summary>
    public bool WrapsNext;

    /// <summary>Origin mode: places count from the margins, and the cursor stays inside them.</summary>
    public bool IsRelative;

    public Pen Pen;
    public Charsets Charsets;

    public void MoveTo(int x, int y)
    {
        X = x;
        Y = y;
        WrapsNext = false;
    }
}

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

    /// <summary>Where the next character goes, counting a pending wrap as one more column.</summary>
    public readonly int TextColumn => X + (WrapsNext ? 1 : 0);

    public void MoveTo(int x, int y)
    {
        X = x;
        Y = y;
        WrapsNext = false;
    }
}

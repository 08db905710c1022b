namespace Pty.Core.Screens;

/// <summary>
/// The last rows of the output that a program keeps moving the cursor up to redraw, as a progress display does. A reader
/// of whole lines gets a row only once it has left them.
/// </summary>
internal sealed class RedrawnRegion
{
    // It never shrinks while the display lasts, so a display that grows again costs no more stale rows.
    private int height;
    private int linesSinceRedraw;

    /// <summary>The row below the last line that has ended.</summary>
    public int End { get; private set; }

    /// <summary>The first row of the region.</summary>
    public int Start => Math.Max(0, End - height);

    /// <summary>Whether the program has printed past the region since it last redrew, so that its display may be over.</summary>
    public bool IsOutgrown => height > 0 && linesSinceRedraw > height;

    public void OnCursorUp(int row)
    {
        if (row < End)
        {
            height = Math.Max(height, End - row);
            linesSinceRedraw = 0;
        }
    }

    public void OnLineEnd(int row)
    {
        End = row + 1;
        linesSinceRedraw = Math.Min(linesSinceRedraw, height) + 1;
    }

    public void OnScrollingOff(int count) => End = Math.Max(0, End - count);

    /// <param name="end">The new <see cref="End"/>.</param>
    public void Reset(int end)
    {
        End = end;
        height = 0;
    }
}

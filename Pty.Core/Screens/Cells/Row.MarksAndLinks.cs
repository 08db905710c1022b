namespace Pty.Core.Screens;

// What few cells have: marks after the first code point, and a hyperlink. A flag in the cell says whether its extras
// count, so writing over the cell drops them.
internal sealed partial class Row
{
    /// <summary>The most code points after a cell's first, where they make a grapheme cluster.</summary>
    public const int MaxClusterExtras = 15;

    /// <summary>The most of them that are mere combining marks.</summary>
    public const int MaxCombiningMarks = 8;

    private const uint Marked = 1 << 23;
    private const uint Hyperlinked = 1 << 24;

    // A cluster that takes two cells, though its first code point alone would take one.
    private const uint Widened = 1 << 25;

    // Each cell has places for its marks, of which the unused are 0, and then one for its hyperlink.
    private const int ExtrasPerCell = MaxClusterExtras + 1;

    private uint[] extras = [];
    private bool hasExtras;

    /// <summary>The code points that follow the cell's first.</summary>
    public ReadOnlySpan<uint> MarksAt(int column)
    {
        if ((CellAt(column) & Marked) == 0)
        {
            return [];
        }

        ReadOnlySpan<uint> places = ExtrasAt(column)[..MaxClusterExtras];
        int count = places.IndexOf(0u);
        return count < 0 ? places : places[..count];
    }

    /// <summary>The number of the cell's hyperlink, or 0.</summary>
    public uint HyperlinkAt(int column) => (CellAt(column) & Hyperlinked) != 0 ? ExtrasAt(column)[^1] : 0;

    public bool IsWidenedAt(int column) => (CellAt(column) & Widened) != 0;

    /// <summary>Adds a code point to a cell, which must have fewer than <see cref="MaxClusterExtras"/>.</summary>
    public void Mark(int column, uint mark)
    {
        int count = MarksAt(column).Length;
        Span<uint> places = Extend(column, Marked)[count..MaxClusterExtras];
        places.Clear();
        places[0] = mark;
    }

    public void SetHyperlink(int column, uint number) => Extend(column, Hyperlinked)[^1] = number;

    /// <summary>Notes that a cell takes two where there is room, whatever its first code point.</summary>
    public void NoteWidened(int column) => Extend(column, Widened);

    private Span<uint> Extend(int column, uint flag)
    {
        Materialize(column + 1);
        BeginExtras();
        cells[column] |= flag;
        frozen = null;
        return ExtrasAt(column);
    }

    private Span<uint> ExtrasAt(int column, int count = 1) =>
        extras.AsSpan(column * ExtrasPerCell, count * ExtrasPerCell);

    private void BeginExtras()
    {
        if (extras.Length == 0)
        {
            extras = new uint[columns * ExtrasPerCell];
        }

        hasExtras = true;
    }

    /// <summary>As far as the last cell that has any.</summary>
    private uint[] CopyExtras()
    {
        int end = Length;
        while (end > 0 && (cells[end - 1] & (Marked | Hyperlinked)) == 0)
        {
            end--;
        }

        return ExtrasAt(0, end).ToArray();
    }
}

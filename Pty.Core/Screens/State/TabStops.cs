namespace Pty.Core.Screens;

/// <summary>The columns where a tab stops: at first, every eighth.</summary>
internal sealed class TabStops
{
    private readonly bool[] stops;

    /// <summary>Keeps the stops of <paramref name="earlier"/>, as far as it reaches.</summary>
    public TabStops(int columns, TabStops? earlier = null)
    {
        stops = new bool[columns];
        for (int column = 8; column < columns; column += 8)
        {
            stops[column] = true;
        }

        earlier?.stops.AsSpan(0, Math.Min(columns, earlier.stops.Length)).CopyTo(stops);
    }

    public bool IsDefault => stops.AsSpan().SequenceEqual(new TabStops(stops.Length).stops);

    public bool this[int column]
    {
        get => stops[column];
        set => stops[column] = value;
    }

    public void Clear() => Array.Clear(stops);

    /// <summary>
    /// The column that is <paramref name="count"/> stops on the way to <paramref name="limit"/>, or that limit.
    /// </summary>
    public int Toward(int column, int limit, int count)
    {
        for (int step = Math.Sign(limit - column); column != limit && count > 0; )
        {
            column += step;
            count -= stops[column] ? 1 : 0;
        }

        return column;
    }
}

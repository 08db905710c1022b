using System.Collections;

namespace Pty.Core.Screens;

/// <summary>The rows of one screen, in a ring, so that scrolling all of it moves none.</summary>
internal sealed class Grid(Row[] rows) : IEnumerable<Row>
{
    private int first;

    public int Count => rows.Length;

    public Row this[int y] => rows[IndexOf(y)];

    /// <summary>These rows, and blank ones below them.</summary>
    public static Grid Of(WindowSize size, IEnumerable<Row> top)
    {
        var all = new List<Row>(size.Rows);
        all.AddRange(top);
        while (all.Count < size.Rows)
        {
            all.Add(new Row(size.Columns));
        }

        return new Grid([.. all]);
    }

    /// <summary>
    /// Moves the rows from <paramref name="top"/> to <paramref name="bottom"/> up; those that leave come in again
    /// below.
    /// </summary>
    public void Rotate(int top, int bottom, int count)
    {
        if (bottom - top + 1 == rows.Length)
        {
            first = IndexOf(count);
            return;
        }

        if (first != 0)
        {
            Rotate(rows, first);
            first = 0;
        }

        Rotate(rows.AsSpan(top..(bottom + 1)), count);
    }

    /// <summary>Ends the line above this row, if there is such a row.</summary>
    public void ClearWrap(int y)
    {
        if (y < rows.Length)
        {
            this[y].WrapKind = WrapKind.None;
        }
    }

    /// <summary>Cut or padded to another size.</summary>
    public Grid Crop(WindowSize size) =>
        Of(
            size,
            this.Take(size.Rows)
                .Select(row =>
                {
                    var cropped = new Row(size.Columns)
                    {
                        WrapKind = row.Columns == size.Columns ? row.WrapKind : WrapKind.None,
                    };
                    row.BlankSplitCharacter(size.Columns);
                    cropped.Copy(row, 0, 0, Math.Min(row.ContentEnd, size.Columns));
                    if (row.TextEnd > 0 && row.Columns == 1 && size.Columns > 1)
                    {
                        cropped.SetWidth(0, row.NaturalWidthAt(0));
                    }

                    return cropped;
                })
        );

    /// <summary>A copy that is only for reading.</summary>
    public Grid Freeze() => new(Array.ConvertAll(rows, row => row.Freeze())) { first = first };

    public IEnumerator<Row> GetEnumerator()
    {
        for (int y = 0; y < rows.Length; y++)
        {
            yield return this[y];
        }
    }

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();

    private static void Rotate(Span<Row> range, int count)
    {
        if (count == 1)
        {
            Row leaving = range[0];
            range[1..].CopyTo(range);
            range[^1] = leaving;
            return;
        }

        range[..count].Reverse();
        range[count..].Reverse();
        range.Reverse();
    }

    private int IndexOf(int y) => first + y < rows.Length ? first + y : first + y - rows.Length;
}

using System.Runtime.CompilerServices;
using System.Text;

namespace Pty.Core.Screens;

/// <summary>How a row follows the one above. The lower row knows, since the upper may be in the scrollback, which never changes.</summary>
internal enum Link : byte
{
    None,
    Wrapped,

    /// <summary>A wide character did not fit, so a blank in the last column above is no part of the line.</summary>
    WrappedEarly,
}

/// <summary>
/// One row of cells, as parallel arrays. Only the first <see cref="Length"/> are stored, and pens and marks only once
/// there are any, so clearing a row and writing plain text to it touch little memory. No half of a wide character is ever alone.
/// </summary>
internal sealed partial class Row(int columns)
{
    public const int MostMarks = 8;
    public const int LongestText = 2 * (1 + MostMarks);

    // A cell is a code point with these flags. The second half of a wide character is Tail and nothing else.
    public const uint Blank = ' ',
        CodePoint = (1 << 21) - 1,
        Wide = 1 << 21,
        Tail = 1 << 22,
        Marked = 1 << 23;

    private uint[] cells = [];
    private Pen[] pens = [];
    private uint[] marks = [];
    private bool styled;
    private bool marked;

    // The pen of the blanks from Length on.
    private Pen rest;

    public int Columns => columns;

    public int Length { get; private set; }

    public Link Link { get; set; }

    /// <summary>The column after the last character that is not a blank.</summary>
    public int TextEnd => cells.AsSpan(0, Length).LastIndexOfAnyExcept(Blank) + 1;

    /// <summary>The column after the last cell that shows anything, colour included.</summary>
    public int InkEnd =>
        !rest.IsPlain && Length < columns
            ? columns
            : Math.Max(TextEnd, styled ? pens.AsSpan(0, Length).LastIndexOfAnyExcept(default(Pen)) + 1 : 0);

    public ScreenCell this[int column]
    {
        get
        {
            Span<char> text = stackalloc char[LongestText];
            Pen pen = PenAt(column);
            return new ScreenCell(
                new string(text[..CopyText(column, text)]),
                WidthAt(column),
                pen.Foreground,
                pen.Background,
                pen.Styles
            );
        }
    }

    public uint CellAt(int column) => column < Length ? cells[column] : Blank;

    public Pen PenAt(int column) =>
        column >= Length ? rest
        : styled ? pens[column]
        : default;

    public int WidthAt(int column) =>
        (CellAt(column) & (Wide | Tail)) switch
        {
            0 => 1,
            Wide => 2,
            _ => 0,
        };

    /// <summary>The width where there is room: a row of one column holds a wide character in one cell.</summary>
    public int NaturalWidthAt(int column) => columns == 1 ? Widths.Of(CellAt(column) & CodePoint) : WidthAt(column);

    /// <summary>The column where the character that covers this one begins.</summary>
    public int StartOf(int column) => CellAt(column) == Tail ? column - 1 : column;

    /// <summary>Writes a cell's character and marks, and returns their length.</summary>
    public int CopyText(int column, Span<char> target)
    {
        uint cell = CellAt(column);
        int length = cell == Tail ? 0 : new Rune(cell & CodePoint).EncodeToUtf16(target);
        for (int i = 0; (cell & Marked) != 0 && i < MostMarks && MarksAt(column)[i] is > 0 and uint mark; i++)
        {
            length += new Rune(mark).EncodeToUtf16(target[length..]);
        }

        return length;
    }

    /// <summary>Gives these cells the pen, and returns them for the caller to fill.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<uint> Claim(int start, int count, Pen pen)
    {
        int end = start + count;
        if (start != Length || cells.Length == 0)
        {
            Store(start);
            Sever(start);
            Sever(end);
        }

        if (!styled && !pen.IsPlain)
        {
            BeginStyles();
        }

        Length = Math.Max(Length, end);
        if (styled)
        {
            pens.AsSpan(start, count).Fill(pen);
        }

        return cells.AsSpan(start, count);
    }

    /// <summary>Adds a combining mark to a character, unless that has all it can hold.</summary>
    public void Mark(int column, uint mark)
    {
        Store(column + 1);
        BeginMarks();
        if ((cells[column] & Marked) == 0)
        {
            cells[column] |= Marked;
            MarksAt(column).Clear();
        }

        if (MarksAt(column).IndexOf(0u) is >= 0 and int free)
        {
            MarksAt(column)[free] = mark;
        }
    }

    public void Clear(Pen blank) => (Length, styled, marked, rest, Link) = (0, false, false, blank, Link.None);

    public void Erase(int start, int end, Pen blank)
    {
        if (start >= end || (start >= Length && rest == blank))
        {
            return;
        }

        if (end < columns)
        {
            Claim(start, end - start, blank).Fill(Blank);
            return;
        }

        Store(start);
        Sever(start);
        (Length, rest) = (start, blank);
    }

    /// <summary>Moves the cells of a range right, or left if <paramref name="distance"/> is negative. What leaves the range is lost.</summary>
    public void Shift(int start, int end, int distance, Pen blank)
    {
        int gap = Math.Min(Math.Abs(distance), end - start);
        (int from, int to, int opened) = distance > 0 ? (start, start + gap, start) : (start + gap, start, end - gap);
        Store(end);
        Sever(start);
        Sever(distance > 0 ? end - gap : from);
        Sever(end);
        Transfer(this, from, to, end - start - gap);
        cells.AsSpan(opened, gap).Fill(Blank);
        Claim(opened, gap, blank);
    }

    /// <summary>Copies cells from another row. Where the range may halve a wide character, <see cref="Sever"/> that first.</summary>
    public void Copy(Row source, int from, int to, int count)
    {
        source.Store(from + count);
        Claim(to, count, default);
        Transfer(source, from, to, count);
    }

    /// <summary>Blanks a wide character that lies across the left side of this column.</summary>
    public void Sever(int column)
    {
        if (column < Length && cells[column] == Tail)
        {
            cells[column - 1] = cells[column] = Blank;
        }
    }

    /// <summary>Changes how many cells a character covers. The cell after it must be free.</summary>
    public void SetWidth(int column, int width)
    {
        cells[column] = (cells[column] & ~Wide) | (width == 2 ? Wide : 0);
        if (width == 2)
        {
            Claim(column + 1, 1, PenAt(column))[0] = Tail;
        }
    }

    /// <summary>A copy that is only for reading.</summary>
    public Row Freeze()
    {
        var copy = (Row)MemberwiseClone();
        (copy.cells, copy.pens, copy.marks) = (
            cells[..Length],
            styled ? pens[..Length] : [],
            marked ? marks[..(Length * MostMarks)] : []
        );
        return copy;
    }

    private Span<uint> MarksAt(int column) => marks.AsSpan(column * MostMarks, MostMarks);

    private void Transfer(Row source, int from, int to, int count)
    {
        source.cells.AsSpan(from, count).CopyTo(cells.AsSpan(to));
        if (source.styled)
        {
            BeginStyles();
            source.pens.AsSpan(from, count).CopyTo(pens.AsSpan(to));
        }

        if (source.marked)
        {
            BeginMarks();
            source.marks.AsSpan(from * MostMarks, count * MostMarks).CopyTo(marks.AsSpan(to * MostMarks));
        }
    }

    /// <summary>Makes real the blanks before <paramref name="end"/>.</summary>
    private void Store(int end)
    {
        if (cells.Length == 0)
        {
            cells = new uint[columns];
        }

        if (end > Length)
        {
            Claim(Length, end - Length, rest).Fill(Blank);
        }
    }

    private void BeginStyles()
    {
        if (!styled)
        {
            pens = pens.Length > 0 ? pens : new Pen[columns];
            pens.AsSpan(0, Length).Clear();
            styled = true;
        }
    }

    private void BeginMarks() => (marks, marked) = (marks.Length > 0 ? marks : new uint[columns * MostMarks], true);
}

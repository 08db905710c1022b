using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using System.Text;

namespace Pty.Core.Screens;

internal sealed partial class Row
{
    /// <summary>The most UTF-16 characters in one cell.</summary>
    public const int MaxCellTextLength = 2 * (1 + MaxClusterExtras);

    /// <summary>The column after the last character that is not a blank.</summary>
    public int TextEnd
    {
        get
        {
            ReadOnlySpan<uint> stored = cells.AsSpan(0, Length);
            return 1 + stored.LastIndexOfAnyExcept(Blank, Blank | Hyperlinked);
        }
    }

    /// <summary>The column after the last cell that has anything, a colour or a hyperlink included.</summary>
    public int ContentEnd
    {
        get
        {
            if (!trailingPen.IsPlain && Length < columns)
            {
                return columns;
            }

            int lastStyled = isStyled ? pens.AsSpan(0, Length).LastIndexOfAnyExcept(default(Pen)) : -1;
            return 1 + Math.Max(cells.AsSpan(0, Length).LastIndexOfAnyExcept(Blank), lastStyled);
        }
    }

    public ScreenCell this[int column]
    {
        get
        {
            Span<char> buffer = stackalloc char[MaxCellTextLength];
            string text = new(buffer[..CopyText(column, buffer)]);
            Pen pen = PenAt(column);
            return new ScreenCell(text, WidthAt(column), pen.Foreground, pen.Background, pen.Styles);
        }
    }

    public uint CellAt(int column) => column < Length ? cells[column] : Blank;

    public Pen PenAt(int column)
    {
        if (column >= Length)
        {
            return trailingPen;
        }

        return isStyled ? pens[column] : default;
    }

    /// <summary>The first stored column up to <paramref name="end"/> that has another pen than this one.</summary>
    public int EndOfPen(int column, int end)
    {
        int count = isStyled ? pens.AsSpan(column..end).IndexOfAnyExcept(pens[column]) : -1;
        return count < 0 ? end : column + count;
    }

    public int WidthAt(int column) =>
        (CellAt(column) & (Wide | Tail)) switch
        {
            0 => 1,
            Wide => 2,
            _ => 0,
        };

    /// <summary>The width where there is room: a row of one column holds a wide character in one cell.</summary>
    public int NaturalWidthAt(int column)
    {
        if (columns > 1)
        {
            return WidthAt(column);
        }

        return IsWidenedAt(column) ? 2 : Widths.Of(CellAt(column) & CodePoint);
    }

    /// <summary>The column where the character that covers this one begins.</summary>
    public int StartOf(int column) => CellAt(column) == Tail ? column - 1 : column;

    public bool IsBlank(int start, int end) =>
        start >= Length || !cells.AsSpan(start..Math.Min(end, Length)).ContainsAnyExcept(Blank);

    /// <summary>Whether a person would see the same in both.</summary>
    public bool LooksLike(Row other)
    {
        if (this == other)
        {
            return true;
        }

        for (int x = 0; x < columns; x++)
        {
            bool hasSameStart = ((CellAt(x) ^ other.CellAt(x)) & ~Hyperlinked) == 0;
            if (!hasSameStart || PenAt(x) != other.PenAt(x) || !MarksAt(x).SequenceEqual(other.MarksAt(x)))
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>Writes a cell's character and marks, and returns their length.</summary>
    public int CopyText(int column, Span<char> target)
    {
        uint cell = CellAt(column);
        if (cell == Tail)
        {
            return 0;
        }

        int length = new Rune(cell & CodePoint).EncodeToUtf16(target);
        foreach (uint mark in MarksAt(column))
        {
            length += new Rune(mark).EncodeToUtf16(target[length..]);
        }

        return length;
    }

    /// <summary>Writes the text of as many stored cells as fit, moves past them, and returns its length.</summary>
    public int CopyText(ref int column, int end, Span<char> target)
    {
        const int Step = 8;
        Span<ushort> units = MemoryMarshal.Cast<char, ushort>(target);
        int x = column;
        int length = 0;
        while (x < end && length <= target.Length - MaxCellTextLength)
        {
            // Most cells are one UTF-16 character and no flag, so that dropping their upper halves is enough.
            if (x + Step <= cells.Length)
            {
                var first = Vector128.Create<uint>(cells.AsSpan(x));
                var second = Vector128.Create<uint>(cells.AsSpan(x + (Step / 2)));
                if ((first | second) >>> 16 == Vector128<uint>.Zero)
                {
                    int count = Math.Min(Step, end - x);
                    Vector128.Narrow(first, second).CopyTo(units[length..]);
                    x += count;
                    length += count;
                    continue;
                }
            }

            length += CopyText(x++, target[length..]);
        }

        column = x;
        return length;
    }
}

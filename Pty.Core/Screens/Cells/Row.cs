using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace Pty.Core.Screens;

/// <summary>
/// One row of cells, as parallel arrays. Only the first <see cref="Length"/> are stored, and pens and extras only once
/// there are any, so clearing a row and writing plain text to it touch little memory. No half of a wide character is
/// ever alone. This part changes the cells; Row.Reading.cs reads them.
/// </summary>
internal sealed partial class Row(int columns)
{
    // A cell is a code point with flags. The second half of a wide character is Tail and nothing else.
    public const uint Blank = ' ';
    public const uint CodePoint = (1 << 21) - 1;
    public const uint Wide = 1 << 21;
    public const uint Tail = 1 << 22;

    /// <summary>How many cells <see cref="Append"/> writes. The arrays have that many to spare.</summary>
    public const int MaxWordLength = 16;

    private uint[] cells = [];
    private Pen[] pens = [];
    private bool isStyled;

    // The pen of the blanks from Length on.
    private Pen trailingPen;

    // The copy that snapshots share, until the row changes.
    private Row? frozen;

    public int Columns => columns;

    public int Length { get; private set; }

    public WrapKind WrapKind { get; set; }

    /// <summary>
    /// What the cells do not record of the row's text. Only a <see cref="Transcript"/>'s rows have it.
    /// </summary>
    public RowTextInfo? TextInfo { get; set; }

    /// <summary>Whether <see cref="Append"/> would write at this column.</summary>
    public bool EndsAt(int column) => column == Length && cells.Length > 0;

    /// <summary>Sets the pen of these cells, and returns them for the caller to fill.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<uint> GetWritableCells(int start, int count, Pen pen)
    {
        frozen = null;
        if (start != Length || cells.Length == 0)
        {
            PrepareOverwrite(start, start + count);
        }

        if (!isStyled && !pen.IsPlain)
        {
            BeginStyles();
        }

        Length = Math.Max(Length, start + count);
        if (isStyled)
        {
            pens.AsSpan(start, count).Fill(pen);
        }

        return cells.AsSpan(start, count);
    }

    /// <summary>
    /// Adds the first characters of <paramref name="word"/> after the stored cells. It writes
    /// them all, since what lies past <see cref="Length"/> does not count, and a loop's end would be mispredicted.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Append(Vector128<byte> word, int count, Pen pen)
    {
        frozen = null;
        if (!isStyled && !pen.IsPlain)
        {
            BeginStyles();
        }

        Span<uint> target = cells.AsSpan(Length, MaxWordLength);
        (Vector128<ushort> first, Vector128<ushort> second) = Vector128.Widen(word);
        Vector128.WidenLower(first).CopyTo(target);
        Vector128.WidenUpper(first).CopyTo(target[4..]);
        Vector128.WidenLower(second).CopyTo(target[8..]);
        Vector128.WidenUpper(second).CopyTo(target[12..]);
        if (isStyled)
        {
            Span<ulong> targetPens = MemoryMarshal.Cast<Pen, ulong>(pens.AsSpan(Length, MaxWordLength));
            var four = Vector256.Create(pen.Bits);
            four.CopyTo(targetPens);
            four.CopyTo(targetPens[4..]);
            four.CopyTo(targetPens[8..]);
            four.CopyTo(targetPens[12..]);
        }

        Length += count;
    }

    public void Clear(Pen blank)
    {
        Length = 0;
        WrapKind = WrapKind.None;
        isStyled = false;
        hasExtras = false;
        trailingPen = blank;
        frozen = null;
        TextInfo?.Clear();
    }

    public void Erase(int start, int end, Pen blank)
    {
        TextInfo?.ForgetReturns();
        if (start >= end || (start >= Length && trailingPen == blank))
        {
            return;
        }

        if (end < columns)
        {
            TextInfo?.Redraw(start, end);
            GetWritableCells(start, end - start, blank).Fill(Blank);
            return;
        }

        PrepareOverwrite(start, end);
        Length = start;
        trailingPen = blank;
        frozen = null;
    }

    /// <summary>
    /// Moves the cells of a range right, or left if <paramref name="distance"/> is negative. What leaves it is lost.
    /// </summary>
    public void Shift(int start, int end, int distance, Pen blank)
    {
        int gap = Math.Min(Math.Abs(distance), end - start);
        int staying = end - start - gap;
        bool isRight = distance > 0;
        int opened = isRight ? start : end - gap;

        TextInfo?.Redraw(start, end);
        Materialize(end);
        BlankSplitCharacter(start);
        BlankSplitCharacter(isRight ? end - gap : start + gap);
        BlankSplitCharacter(end);
        Transfer(this, from: isRight ? start : start + gap, to: isRight ? start + gap : start, staying);
        cells.AsSpan(opened, gap).Fill(Blank);
        GetWritableCells(opened, gap, blank);
    }

    /// <summary>
    /// Copies cells from another row. Where the range may halve a wide character, <see cref="BlankSplitCharacter"/>
    /// that first.
    /// </summary>
    public void Copy(Row source, int from, int to, int count)
    {
        source.Materialize(from + count);
        GetWritableCells(to, count, default);
        Transfer(source, from, to, count);
    }

    /// <summary>Blanks a wide character that lies across the left side of this column.</summary>
    public void BlankSplitCharacter(int column)
    {
        if (column < Length && cells[column] == Tail)
        {
            cells[column - 1] = Blank;
            cells[column] = Blank;
            frozen = null;
        }
    }

    /// <summary>Changes how many cells a character covers. The cell after it must be free.</summary>
    public void SetWidth(int column, int width)
    {
        cells[column] = (cells[column] & ~Wide) | (width == 2 ? Wide : 0);
        frozen = null;
        if (width == 2)
        {
            GetWritableCells(column + 1, 1, PenAt(column))[0] = Tail;
        }
    }

    /// <summary>Stores the implicit blank cells before <paramref name="end"/>.</summary>
    public void Materialize(int end)
    {
        if (cells.Length == 0)
        {
            cells = new uint[columns + MaxWordLength];
        }

        if (end > Length)
        {
            GetWritableCells(Length, end - Length, trailingPen).Fill(Blank);
        }
    }

    /// <summary>A read-only copy. The same object is returned until the row changes.</summary>
    public Row Freeze()
    {
        if (frozen?.WrapKind == WrapKind)
        {
            return frozen;
        }

        var copy = (Row)MemberwiseClone();
        copy.cells = cells[..Length];
        copy.pens = isStyled ? pens[..Length] : [];
        copy.extras = hasExtras ? CopyExtras() : [];
        copy.TextInfo = null;
        copy.frozen = null;
        frozen = copy;
        return copy;
    }

    /// <summary>Prepares to write a range that does not directly follow the stored cells.</summary>
    private void PrepareOverwrite(int start, int end)
    {
        if (start < Length)
        {
            TextInfo?.Redraw(start, end);
        }

        Materialize(start);
        BlankSplitCharacter(start);
        BlankSplitCharacter(end);
    }

    private void Transfer(Row source, int from, int to, int count)
    {
        source.cells.AsSpan(from, count).CopyTo(cells.AsSpan(to));
        if (source.isStyled)
        {
            BeginStyles();
            source.pens.AsSpan(from, count).CopyTo(pens.AsSpan(to));
        }

        if (source.hasExtras)
        {
            BeginExtras();
            source.ExtrasAt(from, count).CopyTo(ExtrasAt(to, count));
        }
    }

    private void BeginStyles()
    {
        if (isStyled)
        {
            return;
        }

        if (pens.Length == 0)
        {
            pens = new Pen[columns + MaxWordLength];
        }

        pens.AsSpan(0, Length).Clear();
        isStyled = true;
    }
}

namespace Pty.Core.Screens;

// A packed row is a header and its cells; then, if it is styled, the pen of the rest and each half of a pen that
// differs from the cell before; then the marks of each cell that has any.
internal sealed partial class Row
{
    private const uint NewLow = 1 << 24,
        NewHigh = 1 << 25;
    private const uint LengthBits = 0xffff,
        HasPens = 1 << 16,
        HasMarks = 1 << 17;
    private const int LinkShift = 18;

    /// <summary>The most that <see cref="Pack"/> may write.</summary>
    public int PackedBound => 3 + (Length * (1 + (styled ? 2 : 0) + (marked ? MostMarks : 0)));

    /// <summary>Returns how much it wrote.</summary>
    public int Pack(Span<uint> target)
    {
        bool hasPens = styled || !rest.IsPlain;
        target[0] = (uint)Length | (hasPens ? HasPens : 0) | (marked ? HasMarks : 0) | ((uint)Link << LinkShift);
        Span<uint> packed = target.Slice(1, Length);
        cells.AsSpan(0, Length).CopyTo(packed);
        int end = 1 + Length;
        if (hasPens)
        {
            target[end++] = (uint)rest.Bits;
            target[end++] = (uint)(rest.Bits >> 32);
        }

        ulong last = 0;
        ReadOnlySpan<Pen> used = pens.AsSpan(0, styled ? Length : 0);
        for (int i = 0; i < used.Length; i++)
        {
            ulong change = used[i].Bits ^ last;
            if (change == 0)
            {
                continue;
            }

            last ^= change;
            if ((uint)change != 0)
            {
                packed[i] |= NewLow;
                target[end++] = (uint)last;
            }

            if (change >> 32 != 0)
            {
                packed[i] |= NewHigh;
                target[end++] = (uint)(last >> 32);
            }
        }

        for (int i = 0; marked && i < Length; i++)
        {
            if ((cells[i] & Marked) != 0)
            {
                MarksAt(i).CopyTo(target[end..]);
                end += MostMarks;
            }
        }

        return end;
    }

    public void Unpack(ReadOnlySpan<uint> source)
    {
        uint header = source[0];
        ReadOnlySpan<uint> packed = source.Slice(1, (int)(header & LengthBits));
        int next = 1 + packed.Length;
        Clear((header & HasPens) != 0 ? new Pen(source[next++] | ((ulong)source[next++] << 32)) : default);
        Link = (Link)(header >> LinkShift);
        packed.CopyTo(Claim(0, packed.Length, default));

        (uint low, uint high) = (0, 0);
        for (int i = 0; (header & HasPens) != 0 && i < packed.Length; i++)
        {
            BeginStyles();
            low = (packed[i] & NewLow) != 0 ? source[next++] : low;
            high = (packed[i] & NewHigh) != 0 ? source[next++] : high;
            (cells[i], pens[i]) = (packed[i] & ~(NewLow | NewHigh), new Pen(low | ((ulong)high << 32)));
        }

        for (int i = 0; (header & HasMarks) != 0 && i < packed.Length; i++)
        {
            if ((cells[i] & Marked) != 0)
            {
                BeginMarks();
                source.Slice(next, MostMarks).CopyTo(MarksAt(i));
                next += MostMarks;
            }
        }
    }
}

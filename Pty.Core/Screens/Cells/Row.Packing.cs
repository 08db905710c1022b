using System.Numerics;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace Pty.Core.Screens;

// A packed row is a header and its cells. If it is styled, the pen of the rest follows, and each half of a pen that
// differs from the cell before. Last come the extras of each cell that has any.
internal sealed partial class Row
{
    // In a packed cell: which half of the pen changes here.
    private const uint NewLow = 1 << 30;
    private const uint NewHigh = 1u << 31;

    // In the header.
    private const uint LengthBits = 0xffff;
    private const uint HasPens = 1 << 16;
    private const int LinkShift = 17;

    /// <summary>The most that <see cref="Pack"/> may write.</summary>
    public int PackedBound => 4 + (Length * ((isStyled ? 3 : 1) + (hasExtras ? 1 + ExtrasPerCell : 0)));

    /// <summary>Returns how much it wrote.</summary>
    public int Pack(Span<uint> target)
    {
        bool hasPens = isStyled || !trailingPen.IsPlain;
        target[0] = (uint)Length | (hasPens ? HasPens : 0) | ((uint)WrapKind << LinkShift);
        Span<uint> packed = target.Slice(1, Length);
        cells.AsSpan(0, Length).CopyTo(packed);

        int end = 1 + Length;
        if (hasPens)
        {
            end += PackPens(packed, target[end..]);
        }

        return hasExtras ? end + PackExtras(target[end..]) : end;
    }

    public void Unpack(ReadOnlySpan<uint> source)
    {
        uint header = source[0];
        int length = (int)(header & LengthBits);
        Clear(default);
        WrapKind = (WrapKind)(header >> LinkShift);
        source.Slice(1, length).CopyTo(GetWritableCells(0, length, default));

        source = source[(1 + length)..];
        if ((header & HasPens) != 0)
        {
            source = source[UnpackPens(source)..];
        }

        UnpackExtras(source);
    }

    private int PackPens(Span<uint> packed, Span<uint> target)
    {
        MemoryMarshal.Write(MemoryMarshal.AsBytes(target), trailingPen.Bits);
        int end = 2;
        ulong last = 0;
        ReadOnlySpan<ulong> all = MemoryMarshal.Cast<Pen, ulong>(pens);
        for (int start = 0; isStyled && start < Length; start += 64)
        {
            for (ulong changes = ChangesOf(all, start); changes != 0; changes &= changes - 1)
            {
                // Both halves are written, and each is kept only if it is new.
                int x = start + BitOperations.TrailingZeroCount(changes);
                ulong change = all[x] ^ last;
                uint isNewLow = (uint)change != 0 ? 1u : 0u;
                uint isNewHigh = change >> 32 != 0 ? 1u : 0u;
                last = all[x];
                target[end] = (uint)last;
                end += (int)isNewLow;
                target[end] = (uint)(last >> 32);
                end += (int)isNewHigh;
                packed[x] |= (isNewLow * NewLow) | (isNewHigh * NewHigh);
            }
        }

        return end;
    }

    /// <summary>
    /// A bit for each of 64 cells whose pen may differ from the one before. The first always has one.
    /// </summary>
    private ulong ChangesOf(ReadOnlySpan<ulong> all, int start)
    {
        int count = Math.Min(64, Length - start);
        ulong changes = 1;
        for (int i = 1; i < count; i += Vector256<ulong>.Count)
        {
            var same = Vector256.Equals(Vector256.Create(all[(start + i)..]), Vector256.Create(all[(start + i - 1)..]));
            changes |= (ulong)(~same).ExtractMostSignificantBits() << i;
        }

        return changes & (ulong.MaxValue >> (64 - count));
    }

    private int UnpackPens(ReadOnlySpan<uint> source)
    {
        trailingPen = new Pen(MemoryMarshal.Read<ulong>(MemoryMarshal.AsBytes(source)));
        BeginStyles();
        int next = 2;
        uint low = 0;
        uint high = 0;
        for (int i = 0; i < Length; i++)
        {
            low = (cells[i] & NewLow) != 0 ? source[next++] : low;
            high = (cells[i] & NewHigh) != 0 ? source[next++] : high;
            cells[i] &= ~(NewLow | NewHigh);
            pens[i] = new Pen(low | ((ulong)high << 32));
        }

        return next;
    }

    /// <summary>Marks follow their count.</summary>
    private int PackExtras(Span<uint> target)
    {
        int end = 0;
        for (int x = 0; x < Length; x++)
        {
            if ((cells[x] & Marked) != 0)
            {
                ReadOnlySpan<uint> marks = MarksAt(x);
                target[end++] = (uint)marks.Length;
                marks.CopyTo(target[end..]);
                end += marks.Length;
            }

            if ((cells[x] & Hyperlinked) != 0)
            {
                target[end++] = HyperlinkAt(x);
            }
        }

        return end;
    }

    private void UnpackExtras(ReadOnlySpan<uint> source)
    {
        int next = 0;
        for (int x = 0; x < Length; x++)
        {
            if ((cells[x] & Marked) != 0)
            {
                int count = (int)source[next++];
                Span<uint> places = Extend(x, Marked);
                places.Clear();
                source.Slice(next, count).CopyTo(places);
                next += count;
            }

            if ((cells[x] & Hyperlinked) != 0)
            {
                SetHyperlink(x, source[next++]);
            }
        }
    }
}

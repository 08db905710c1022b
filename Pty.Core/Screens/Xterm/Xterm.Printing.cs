using System.Buffers.Binary;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using System.Text;

namespace Pty.Core.Screens;

internal sealed partial class Xterm
{
    /// <summary>The most that one REP repeats: the widest row.</summary>
    public const int MaxRepeats = TerminalEmulator.MaxDimension;

    /// <summary>The last column that the cursor can reach from where it is.</summary>
    public int LastColumn => cursor.X <= Right ? Right : Columns - 1;

    /// <summary>Whether characters simply fill the next cells, so that a run of them can be printed at once.</summary>
    private bool PrintsPlainly =>
        (Modes & (Modes.Insert | Modes.AutoWrap)) == Modes.AutoWrap && cursor.Charsets.IsAscii && Hyperlink == 0;

    public int TakeWord(ReadOnlySpan<byte> bytes)
    {
        Row row = CursorRow;
        bool appends = row.EndsAt(cursor.X) && !cursor.WrapsNext;
        if (bytes.Length < Row.MaxWordLength || !appends || !PrintsPlainly)
        {
            return 0;
        }

        // A longer run is better printed as a whole, and one that reaches the margin needs more care.
        var word = Vector128.Create(bytes);
        var unprintable = Vector128.GreaterThan(
            word - Vector128.Create((byte)' '),
            Vector128.Create((byte)('~' - ' '))
        );
        int count = BitOperations.TrailingZeroCount(unprintable.ExtractMostSignificantBits());
        if (count is 0 or > Row.MaxWordLength || cursor.X + count > Right)
        {
            return 0;
        }

        row.Append(word, count, cursor.Pen);
        cursor.X += count;
        Repeatable = bytes[count - 1];
        return count;
    }

    public void OnText(ReadOnlySpan<byte> text)
    {
        while (!text.IsEmpty)
        {
            if (isEraseDeferred && text[0] is not ((byte)'\r' or (byte)'\n'))
            {
                ApplyDeferredErase();
            }

            int used = text[0] switch
            {
                < 0x20 or 0x7f => TakeControl(text[0]),
                _ when !PrintsPlainly => 0,
                < 0x80 => PrintAscii(text),
                _ => PrintWide(text),
            };
            if (used == 0)
            {
                Rune.DecodeFromUtf8(text, out Rune character, out used);
                Print((uint)character.Value);
            }

            text = text[used..];
        }
    }

    private int TakeControl(byte control)
    {
        if (IsTranscribing)
        {
            TranscribeControl(control);
        }
        else
        {
            OnControl(control);
        }

        return 1;
    }

    private static void Widen(ReadOnlySpan<byte> text, Span<uint> cells)
    {
        const int Step = 8;
        if (text.Length < Step)
        {
            for (int i = 0; i < text.Length; i++)
            {
                cells[i] = text[i];
            }

            return;
        }

        // The last step overlaps the one before it.
        for (int i = 0; i < text.Length; i += Step)
        {
            int at = Math.Min(i, text.Length - Step);
            Vector128<ushort> eight = Vector128.WidenLower(
                Vector128.CreateScalar(MemoryMarshal.Read<ulong>(text.Slice(at, Step))).AsByte()
            );
            Span<uint> target = cells.Slice(at, Step);
            Vector128.WidenLower(eight).CopyTo(target);
            Vector128.WidenUpper(eight).CopyTo(target[4..]);
        }
    }

    /// <summary>Prints the run of ASCII that begins the text, and returns its length.</summary>
    private int PrintAscii(ReadOnlySpan<byte> text)
    {
        int end = text.IndexOfAnyExceptInRange((byte)' ', (byte)'~');
        ReadOnlySpan<byte> run = end < 0 ? text : text[..end];
        Repeatable = run[^1];
        for (ReadOnlySpan<byte> rest = run; !rest.IsEmpty; )
        {
            Span<uint> cells = GetWritableRun(rest.Length);
            Widen(rest[..cells.Length], cells);
            rest = rest[cells.Length..];
        }

        return run.Length;
    }

    /// <summary>
    /// Prints the wide characters of three bytes that begin the text and fit in the row, and returns their length.
    /// </summary>
    [SkipLocalsInit]
    private int PrintWide(ReadOnlySpan<byte> text)
    {
        const int MaxCells = 64;
        if (cursor.WrapsNext || Has(Modes.Clusters))
        {
            return 0;
        }

        Span<uint> cells = stackalloc uint[MaxCells];
        int room = Math.Min(MaxCells, LastColumn + 1 - cursor.X);
        int count = 0;
        for (; count + 2 <= room && text.Length >= sizeof(uint); count += 2, text = text[3..])
        {
            // No overlong form and no surrogate comes out as a wide character.
            uint bytes = BinaryPrimitives.ReadUInt32BigEndian(text) >> 8;
            uint character = ((bytes >> 4) & 0xf000) | ((bytes >> 2) & 0xfc0) | (bytes & 0x3f);
            if ((bytes & 0xf0c0c0) != 0xe08080 || Widths.Of(character) != 2)
            {
                break;
            }

            cells[count] = character | Row.Wide;
            cells[count + 1] = Row.Tail;
        }

        if (count > 0)
        {
            cells[..count].CopyTo(GetWritableRun(count));
            Repeatable = cells[count - 2] & Row.CodePoint;
        }

        return count / 2 * 3;
    }

    /// <summary>
    /// Moves the cursor over as many of the next cells as are in one row, and returns them to be filled.
    /// </summary>
    private Span<uint> GetWritableRun(int most)
    {
        if (cursor.WrapsNext)
        {
            Wrap(WrapKind.Wrapped);
        }

        Span<uint> cells = CursorRow.GetWritableCells(cursor.X, Math.Min(most, LastColumn + 1 - cursor.X), cursor.Pen);
        Advance(cells.Length);
        return cells;
    }

    private void Print(uint character)
    {
        int width = Math.Min(Widths.Of(character), Columns);

        if (width < 0)
        {
            if (IsTranscribing)
            {
                AddExtra(character);
            }

            return;
        }

        if (TryJoin(character, width))
        {
            return;
        }

        bool shifted = cursor.Charsets.SingleShift != 0;
        character = cursor.Charsets.IsAscii ? character : cursor.Charsets.Take(character);
        Repeatable = Put(character, width) && !shifted && !LooksJoined(character) ? character : 0;
    }

    /// <summary>Returns false if the character got no cell, since it neither fits nor may wrap.</summary>
    private bool Put(uint character, int width)
    {
        if (cursor.WrapsNext || cursor.X + width - 1 > LastColumn)
        {
            if (Has(Modes.AutoWrap))
            {
                Wrap(cursor.WrapsNext ? WrapKind.Wrapped : WrapKind.WrappedEarly);
            }
            else if (IsTranscribing)
            {
                // On a screen it would take the place of the one before, or be dropped.
                AddExtra(character);
                return false;
            }
            else if (width == 2)
            {
                return false;
            }
        }

        if (Has(Modes.Insert))
        {
            ShiftCharacters(width);
        }

        Span<uint> cells = CursorRow.GetWritableCells(cursor.X, width, cursor.Pen);
        cells[^1] = Row.Tail;
        cells[0] = width == 2 ? character | Row.Wide : character;
        if (Hyperlink != 0)
        {
            CursorRow.SetHyperlink(cursor.X, Hyperlink);
        }
        Advance(width);
        return true;
    }

    /// <summary>REP</summary>
    private void Repeat(uint character, int count)
    {
        int width = Math.Min(Widths.Of(character), Columns);
        for (count = character == 0 ? 0 : Math.Min(count, MaxRepeats); count > 0; )
        {
            if (width == 1 && PrintsPlainly)
            {
                Span<uint> cells = GetWritableRun(count);
                cells.Fill(character);
                count -= cells.Length;
            }
            else
            {
                bool canGoOn = Put(character, width) && (Has(Modes.AutoWrap) || !cursor.WrapsNext);
                count = canGoOn ? count - 1 : 0;
            }
        }
    }

    private void Advance(int count)
    {
        int last = LastColumn;
        cursor.WrapsNext = cursor.X + count > last;
        cursor.X = Math.Min(cursor.X + count, last);
    }

    private void Wrap(WrapKind link)
    {
        CursorRow.TextInfo?.CursorColumn = TextColumn;

        // Below the bottom margin, the last row wraps onto itself.
        bool moves = cursor.Y == Bottom || cursor.Y < Rows - 1;
        Index();
        cursor.X = Left;
        bool hasRowAbove = cursor.Y > 0 || !IsAlternate;
        if (moves && hasRowAbove && !HasSideMargins)
        {
            CursorRow.WrapKind = link;
        }
    }
}

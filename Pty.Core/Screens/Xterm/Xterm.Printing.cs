using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using System.Text;

namespace Pty.Core.Screens;

internal sealed partial class Xterm
{
    /// <summary>The most that one REP repeats: the widest row.</summary>
    public const int MostRepeats = TerminalEmulator.LargestSide;

    /// <summary>The last column that the cursor can reach from where it is.</summary>
    public int LastColumn => cursor.X <= Right ? Right : Columns - 1;

    /// <summary>Whether characters simply fill the next cells, so that a run of them can be printed at once.</summary>
    private bool PrintsPlainly =>
        (Modes & (Modes.Insert | Modes.AutoWrap)) == Modes.AutoWrap && cursor.Charsets.IsAscii && Hyperlink == 0;

    public void OnText(ReadOnlySpan<byte> text)
    {
        while (!text.IsEmpty)
        {
            int used = 1;
            if (text[0] is < 0x20 or 0x7f)
            {
                if (IsTranscribing)
                {
                    TranscribeControl(text[0]);
                }
                else
                {
                    OnControl(text[0]);
                }
            }
            else if (text[0] < 0x80 && PrintsPlainly)
            {
                used = text.IndexOfAnyExceptInRange((byte)0x20, (byte)0x7e) is >= 0 and int end ? end : text.Length;
                PrintAscii(text[..used]);
            }
            else if (!PrintsPlainly || Has(Modes.Clusters) || (used = PrintWide(text)) == 0)
            {
                Rune.DecodeFromUtf8(text, out Rune character, out used);
                Print((uint)character.Value);
            }

            text = text[used..];
        }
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

    private void PrintAscii(ReadOnlySpan<byte> text)
    {
        Repeatable = text[^1];
        while (!text.IsEmpty)
        {
            Span<uint> cells = ClaimRun(text.Length);
            Widen(text[..cells.Length], cells);
            text = text[cells.Length..];
        }
    }

    /// <summary>Prints the wide characters of three bytes that begin the text and fit in the row, and returns their length.</summary>
    private int PrintWide(ReadOnlySpan<byte> text)
    {
        int most = cursor.WrapsNext ? 0 : Math.Min(text.Length / 3, (LastColumn + 1 - cursor.X) / 2),
            count = 0;
        while (
            count < most
            && (text[3 * count] & 0xf0) == 0xe0
            && (text[(3 * count) + 1] & 0xc0) == 0x80
            && (text[(3 * count) + 2] & 0xc0) == 0x80
            && Widths.Of(Decode(text, 3 * count)) == 2
        )
        {
            count++;
        }

        if (count > 0)
        {
            Span<uint> cells = ClaimRun(2 * count);
            for (int i = 0; i < count; i++)
            {
                (cells[2 * i], cells[(2 * i) + 1]) = (Decode(text, 3 * i) | Row.Wide, Row.Tail);
            }

            Repeatable = cells[^2] & Row.CodePoint;
        }

        return 3 * count;

        // No overlong form and no surrogate comes out as a wide character.
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        static uint Decode(ReadOnlySpan<byte> text, int at) =>
            (uint)(((text[at] & 0xf) << 12) | ((text[at + 1] & 0x3f) << 6) | (text[at + 2] & 0x3f));
    }

    /// <summary>Moves the cursor over as many of the next cells as are in one row, and returns them to be filled.</summary>
    private Span<uint> ClaimRun(int most)
    {
        if (cursor.WrapsNext)
        {
            Wrap(Link.Wrapped);
        }

        Span<uint> cells = CursorRow.Claim(cursor.X, Math.Min(most, LastColumn + 1 - cursor.X), cursor.Pen);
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
                NoteUnseen(character);
            }

            return;
        }

        if (TryJoin(character, width))
        {
            return;
        }

        bool shifted = cursor.Charsets.SingleShift != 0;
        character = cursor.Charsets.IsAscii ? character : cursor.Charsets.Take(character);
        Repeatable = Put(character, width) && !shifted ? character : 0;
    }

    /// <summary>Returns false for a wide character that neither fits nor may wrap, which is dropped.</summary>
    private bool Put(uint character, int width)
    {
        if (cursor.WrapsNext || cursor.X + width - 1 > LastColumn)
        {
            if (Has(Modes.AutoWrap))
            {
                Wrap(cursor.WrapsNext ? Link.Wrapped : Link.WrappedEarly);
            }
            else if (width == 2)
            {
                if (IsTranscribing)
                {
                    NoteUnseen(character);
                }

                return false;
            }
            else if (IsTranscribing)
            {
                NoteDisplaced();
            }
        }

        if (Has(Modes.Insert))
        {
            ShiftCharacters(width);
        }

        Span<uint> cells = CursorRow.Claim(cursor.X, width, cursor.Pen);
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
        for (count = character == 0 ? 0 : Math.Min(count, MostRepeats); count > 0; )
        {
            if (width == 1 && PrintsPlainly)
            {
                Span<uint> cells = ClaimRun(count);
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

    private void Wrap(Link link)
    {
        CursorRow.Notes?.Reach = TextColumn;

        // Below the bottom margin, the last row wraps onto itself.
        bool moves = cursor.Y == Bottom || cursor.Y < Rows - 1;
        Index();
        cursor.X = Left;
        if (moves && !HasSideMargins && !(IsAlternate && cursor.Y == 0))
        {
            CursorRow.Link = link;
        }
    }
}

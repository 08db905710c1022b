using System.Text;

namespace Pty.Core.Screens;

// What the emulator records for a Transcript, besides drawing. The alternate screen is not recorded.
internal sealed partial class Xterm
{
    // How many extra characters a row may have beyond one for each cell. Past that, its text is emitted early, which
    // bounds memory.
    private const int MaxExtrasBeyondColumns = 256;

    // Whether the cursor was sent home, and has not drawn there. Erasing below it is then a way to clear the screen.
    private bool wasSentHome;

    // Whether the last carriage return was printed with SGR attributes.
    private bool wasReturnColoured;
    private bool isEraseDeferred;

    /// <summary>If set, the output is being read as text.</summary>
    public Transcript? Transcript { get; set; }

    public int TextColumn => cursor.TextColumn;

    private bool IsTranscribing => Transcript is not null && !IsAlternate;

    /// <summary>
    /// Whether the attributes were reset right after a carriage return. grep does that where a match includes the CR of a
    /// CRLF file, and then sends EL. That erase is deferred, and is dropped if the line ends next.
    /// </summary>
    private bool EndsColouredReturn =>
        wasReturnColoured
        && IsTranscribing
        && cursor.Pen.IsPlain
        && CursorRow.TextInfo!.FollowsReturn(TextColumn, CursorRow.Length);

    public void ApplyDeferredErase()
    {
        if (isEraseDeferred)
        {
            isEraseDeferred = false;
            EraseInLine(0);
        }
    }

    /// <summary>Call after a sequence that may have moved the cursor or the rows.</summary>
    private void TranscribeMove(int formerRow)
    {
        if (IsTranscribing)
        {
            Transcript!.OnMoved(formerRow, cursor.Y);
        }
    }

    /// <summary>Does what <see cref="OnControl"/> does, and keeps what that would lose.</summary>
    private void TranscribeControl(byte control)
    {
        Row row = CursorRow;
        switch ((char)control)
        {
            case '\r':
                row.TextInfo!.NoteReturn(TextColumn, row.Length);
                wasReturnColoured = !cursor.Pen.IsPlain;
                break;
            case '\n' or '\v' or '\f':
                TranscribeLineEnd(control);
                return;
            case '\t':
                TranscribeTab();
                return;
            case '\b':
                row.TextInfo!.ForgetReturns();
                break;
            case '\x0e' or '\x0f' when cursor.Charsets.NameOf(1) != 'B':
                break;
            default:
                AddExtra(control);
                break;
        }

        OnControl(control);
    }

    private void TranscribeLineEnd(byte control)
    {
        int addedReturns = control == '\n' && Transcript!.MapsNewlineToCrLf ? 1 : 0;
        Row ended = CursorRow;
        ended.TextInfo!.End((char)control, TextColumn, ended.Length, addedReturns);
        wasSentHome = false;
        isEraseDeferred = false;
        Transcript!.OnLineEnd(cursor.Y);
        OnControl(control);
        if (cursor.X > 0 && CursorRow is { Length: 0 } next)
        {
            next.Materialize(cursor.X);
            next.TextInfo!.Indent = cursor.X;
        }
    }

    private void TranscribeTab()
    {
        if (cursor.X == LastColumn)
        {
            TranscribeTabAtEdge();
            return;
        }

        int start = cursor.X;
        OnControl((byte)'\t');
        int width = cursor.X - start;

        // Over text, it was only a way to move the cursor.
        Row row = CursorRow;
        if (width > 0 && row.IsBlank(start, cursor.X))
        {
            if (start < row.Length)
            {
                row.TextInfo!.Redraw(start, cursor.X);
            }

            row.Materialize(cursor.X);
            AddExtra(new ExtraCharacter(start, '\t') { Cells = width });
        }
    }

    /// <summary>There a tab moves nothing, and the fields on its two sides would fuse.</summary>
    private void TranscribeTabAtEdge()
    {
        if (!Has(Modes.AutoWrap))
        {
            AddExtra('\t');
            return;
        }

        GetWritableRun(1)[0] = Row.Blank;
        Repeatable = 0;
        AddExtra(new ExtraCharacter(TextColumn - 1, '\t') { Cells = 1 });
    }

    /// <summary>CUF, which stands for blanks where it passes the end of the text.</summary>
    private void TranscribeJump(int count)
    {
        bool isStuckAfterText = cursor.X == LastColumn && CursorRow.TextEnd == TextColumn;
        if (isStuckAfterText && count < Columns && Has(Modes.AutoWrap))
        {
            Repeat(Row.Blank, count);
            return;
        }

        // One that the edge stops is measuring the screen.
        bool fits = cursor.X + count <= LastColumn;
        MoveRight(count);
        if (fits)
        {
            CursorRow.Materialize(cursor.X);
        }
    }

    /// <summary>Keeps a combining mark as an extra character if no cell can take it, and returns whether it did.</summary>
    private bool TryAddExtraMark(uint mark, int maxMarks)
    {
        Row row = CursorRow;
        int column = TextColumn;
        bool followsCell = column > row.TextInfo!.Indent && !row.TextInfo.EndsAt(column);
        bool fits = followsCell && row.MarksAt(PreviousColumn).Length < maxMarks;
        if (fits && !row.TextInfo.WasEmittedUpTo(column))
        {
            return false;
        }

        AddExtra(mark);
        return true;
    }

    private void AddExtra(uint character)
    {
        int column = TextColumn;
        CursorRow.Materialize(column);
        Span<char> units = stackalloc char[2];
        units = units[..new Rune(character).EncodeToUtf16(units)];
        if (units.Length == 2)
        {
            CursorRow.TextInfo!.Add(new ExtraCharacter(column, units[0]));
        }

        AddExtra(new ExtraCharacter(column, units[^1]));
    }

    private void AddExtra(ExtraCharacter extra)
    {
        RowTextInfo info = CursorRow.TextInfo!;
        info.Add(extra);
        if (info.Extras.Length > Columns + MaxExtrasBeyondColumns)
        {
            Transcript!.EmitRows();
            info.DropEmitted();
        }
    }
}

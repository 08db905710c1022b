namespace Pty.Core.Screens;

// Every control character and sequence that has a meaning here. Any other does nothing.
internal sealed partial class Xterm
{
    public UnterminatedSequence Unterminated =>
        IsTranscribing ? UnterminatedSequence.IsTextFromLineEnd : UnterminatedSequence.IsSkipped;

    public void OnEscape(byte intermediate, byte final)
    {
        Repeatable = 0;
        ApplyDeferredErase();
        int row = cursor.Y;
        switch ((char)intermediate, (char)final)
        {
            case ('\0', '6'):
                BackIndex();
                break;
            case ('\0', '7'):
                SaveCursor();
                break;
            case ('\0', '8'):
                RestoreCursor();
                break;
            case ('\0', '9'):
                ForwardIndex();
                break;
            case ('\0', '=' or '>'):
                Switch(Modes.ApplicationKeypad, final == '=');
                break;
            case ('\0', 'D'):
                Index();
                break;
            case ('\0', 'E'):
                NextLine();
                break;
            case ('\0', 'H'):
                SetTab(true);
                break;
            case ('\0', 'M'):
                ReverseIndex();
                break;
            case ('\0', 'N' or 'O'):
                cursor.Charsets.SingleShift = (byte)(final - 'N' + 2);
                break;
            case ('\0', 'Z'):
                ReportAttributes();
                break;
            case ('\0', 'c'):
                FullReset();
                break;
            case ('\0', 'l' or 'm'):
                LockRowsAbove(final == 'l' ? cursor.Y : 0);
                break;
            case ('\0', 'n' or 'o'):
                cursor.Charsets.Shift = (byte)(final - 'n' + 2);
                break;
            case ('#', '8'):
                FillForAlignment();
                break;
            case (>= '(' and <= '+', _):
                cursor.Charsets.Designate(intermediate - '(', (char)final);
                break;
        }

        TranscribeMove(row);
    }

    public void OnSequence(ControlSequence sequence)
    {
        uint repeatable = Repeatable;
        Repeatable = 0;
        ApplyDeferredErase();
        if ((sequence.Prefix | sequence.Intermediate) != 0)
        {
            OnExtension(sequence);
        }
        else if (sequence.Final == 'm')
        {
            // By far the most frequent.
            SetStyles(sequence);
        }
        else
        {
            int row = cursor.Y;
            OnStandard(sequence, repeatable);
            TranscribeMove(row);
        }
    }

    private void OnStandard(ControlSequence sequence, uint repeatable)
    {
        int count = sequence.AtLeastOne();
        switch ((char)sequence.Final)
        {
            case '@':
                ShiftCharacters(count);
                break;
            case 'A':
                MoveUp(count);
                break;
            case 'B':
                MoveDown(count);
                break;
            case 'C' when IsTranscribing:
                TranscribeJump(count);
                break;
            case 'C':
                MoveRight(count);
                break;
            case 'D':
                MoveLeft(count);
                break;
            case 'E':
                MoveDown(count);
                Return();
                break;
            case 'F':
                MoveUp(count);
                Return();
                break;
            case 'G' or '`':
                MoveTo(count - 1, RelativeY);
                break;
            case 'H' or 'f':
                MoveTo(sequence.AtLeastOne(1) - 1, count - 1);
                wasSentHome = cursor is { X: 0, Y: 0 };
                break;
            case 'I':
                Tab(count);
                break;
            case 'J':
                EraseInDisplay(sequence[0]);
                wasSentHome = false;
                break;
            case 'K' when sequence[0] == 0 && EndsColouredReturn:
                isEraseDeferred = true;
                break;
            case 'K':
                EraseInLine(sequence[0]);
                break;
            case 'L':
                ShiftLines(count);
                break;
            case 'M':
                ShiftLines(-count);
                break;
            case 'P':
                ShiftCharacters(-count);
                break;
            case 'S':
                ScrollUp(count);
                break;
            case 'T' or '^' when sequence.Count == 1:
                Scroll(Top, count);
                break;
            case 'X':
                EraseCharacters(count);
                break;
            case 'Z':
                BackTab(count);
                break;
            case 'a':
                MoveTo(RelativeX + count, RelativeY);
                break;
            case 'b':
                Repeat(repeatable, count);
                break;
            case 'c' when sequence[0] == 0:
                ReportAttributes();
                break;
            case 'd':
                MoveTo(RelativeX, count - 1);
                break;
            case 'e':
                MoveTo(RelativeX, RelativeY + count);
                break;
            case 'g':
                ClearTabs(sequence[0]);
                break;
            case 'h' or 'l':
                SetModes(sequence);
                break;

            case 'n':
                ReportStatus(sequence);
                break;
            case 'r':
                SetTopAndBottom(count, sequence[1]);
                break;
            case 's' when Has(Modes.SideMargins):
                SetLeftAndRight(count, sequence[1]);
                break;
            case 's':
                SaveCursor();
                break;
            case 't':
                OperateWindow(sequence[0], sequence[1]);
                break;
            case 'u':
                RestoreCursor();
                break;
        }
    }

    private void OnExtension(ControlSequence sequence)
    {
        int count = sequence.AtLeastOne();
        switch ((char)sequence.Prefix, (char)sequence.Intermediate, (char)sequence.Final)
        {
            case ('?', '\0', 'h' or 'l'):
                SetModes(sequence);
                break;
            case ('?', '\0', 'J'):
                EraseInDisplay(sequence[0]);
                break;
            case ('?', '\0', 'K'):
                EraseInLine(sequence[0]);
                break;
            case ('?', '\0', 'n'):
                ReportStatus(sequence);
                break;
            case ('?' or '\0', '$', 'p'):
                ReportMode(sequence.Prefix == '?', sequence[0]);
                break;
            case ('>', '\0', 'c') when sequence[0] == 0:
                ReportModel();
                break;
            case ('>', '\0', 'q') when sequence[0] == 0:
                ReportVersion();
                break;
            case ('>', '\0', 'm'):
                SetOtherKeys(sequence);
                break;
            case ('>', '\0', 'n') when sequence[0] == OtherKeysResource:
                OtherKeys = 0;
                break;
            case ('?', '\0', 'm') when sequence[0] == OtherKeysResource:
                ReportOtherKeys();
                break;
            case ('?', '\0', 'u'):
                ReportKittyFlags();
                break;
            case ('=', '\0', 'u'):
                SetKittyFlags(sequence);
                break;
            case ('>', '\0', 'u'):
                Kitty = Kitty.Push(FlagsOf(sequence));
                break;
            case ('<', '\0', 'u'):
                Kitty = Kitty.Pop(count);
                break;
            case ('\0', ' ', '@'):
                ShiftColumns(Left, -count);
                break;
            case ('\0', ' ', 'A'):
                ShiftColumns(Left, count);
                break;
            case ('\0', ' ', 'q') when sequence[0] <= 6:
                CursorShape = sequence[0];
                break;
            case ('\0', '!', 'p'):
                SoftReset();
                break;
            case ('\0', '\'', '}'):
                ShiftColumns(cursor.X, count);
                break;
            case ('\0', '\'', '~'):
                ShiftColumns(cursor.X, -count);
                break;
        }
    }

    private void OnControl(byte control)
    {
        Repeatable = 0;
        switch ((char)control)
        {
            case '\a':
                Bell?.Invoke();
                break;
            case '\b':
                MoveLeft(1);
                break;
            case '\t':
                Tab(1);
                break;
            case '\n' or '\v' or '\f' when Has(Modes.NewLine):
                NextLine();
                break;
            case '\n' or '\v' or '\f':
                Index();
                break;
            case '\r':
                Return();
                break;
            case '\x0e':
                cursor.Charsets.Shift = 1;
                break;
            case '\x0f':
                cursor.Charsets.Shift = 0;
                break;
        }
    }
}

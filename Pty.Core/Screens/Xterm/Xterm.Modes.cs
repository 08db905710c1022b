namespace Pty.Core.Screens;

internal sealed partial class Xterm
{
    /// <summary>SM, RM, DECSET, DECRST</summary>
    private void SetModes(ControlSequence sequence)
    {
        bool isPrivate = sequence.Prefix == '?';
        bool on = sequence.Final == 'h';
        foreach (int number in sequence.Parameters)
        {
            switch (isPrivate ? number : 0)
            {
                case 3 when Has(Modes.AllowColumnChange):
                    ChangeColumns();
                    break;
                case 6:
                    SetOrigin(on);
                    break;
                case 47:
                    ShowScreen(on);
                    break;
                case 1047:
                    ShowScreen(on, clearing: !on);
                    break;
                case 1048 when on:
                    SaveCursor();
                    break;
                case 1048:
                    RestoreCursor();
                    break;
                case 1049 when on:
                    SaveCursor();
                    ShowScreen(alternate: true, clearing: true);
                    break;
                case 1049:
                    ShowScreen(alternate: false);
                    RestoreCursor();
                    break;
                default:
                    Switch(ModeNumbers.Find(isPrivate, number), on);
                    break;
            }
        }
    }

    /// <summary>Null for a mode that is not known.</summary>
    private bool? IsSet(bool isPrivate, int number) =>
        (isPrivate ? number : 0) switch
        {
            6 => cursor.IsRelative,
            47 or 1047 or 1049 => IsAlternate,
            _ => ModeNumbers.Find(isPrivate, number) is not Modes.None and var mode ? Has(mode) : null,
        };

    private void Switch(Modes mode, bool on)
    {
        if (mode == Modes.SynchronizedUpdate && on && !Has(mode))
        {
            SynchronizedUpdateStarting?.Invoke();
        }
        else if (mode == Modes.SideMargins && !on && HasSideMargins)
        {
            Left = 0;
            Right = Columns - 1;
            cursor.WrapsNext = false;
        }

        // The mouse has one kind of tracking, which resetting any of them ends, and one encoding.
        Modes replaced = mode switch
        {
            _ when (mode & Modes.MouseTracking) != 0 => Modes.MouseTracking,
            _ when on && (mode & Modes.MouseEncoding) != 0 => Modes.MouseEncoding,
            _ => mode,
        };
        Modes = (Modes & ~replaced) | (on ? mode : Modes.None);
    }

    /// <summary>DECOM</summary>
    private void SetOrigin(bool on)
    {
        cursor.IsRelative = on;
        MoveTo(0, 0);
    }

    /// <summary>DECCOLM. The size is the host's to choose, so only the side effects happen.</summary>
    private void ChangeColumns()
    {
        ResetMargins();
        MoveTo(0, 0);
        ClearPage();
    }

    /// <summary>Only the alternate screen is ever cleared: on the way in, or on the way out.</summary>
    private void ShowScreen(bool alternate, bool clearing = false)
    {
        if (alternate)
        {
            Alternate ??= Grid.Of(Size, []);
            Grid = Alternate;
        }
        if (clearing && IsAlternate)
        {
            ClearRows(0, Rows);
        }

        Grid = alternate ? Grid : Main;
        cursor.WrapsNext &= !HasSideMargins;
    }
}

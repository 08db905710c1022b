namespace Pty.Core.Screens;

/// <summary>The terminal's switches. Origin mode is the cursor's, and the alternate screen is no mere switch.</summary>
[Flags]
internal enum Modes
{
    None = 0,
    Insert = 1 << 0,
    NewLine = 1 << 1,
    ApplicationCursorKeys = 1 << 2,
    ReverseVideo = 1 << 3,
    AutoWrap = 1 << 4,
    CursorBlinks = 1 << 5,
    CursorVisible = 1 << 6,
    AllowColumnChange = 1 << 7,
    ReverseWrap = 1 << 8,
    ApplicationKeypad = 1 << 9,
    SideMargins = 1 << 10,
    FocusEvents = 1 << 11,
    BracketedPaste = 1 << 12,
    SynchronizedUpdate = 1 << 13,

    MousePresses = 1 << 14,
    MouseClicks = 1 << 15,
    MouseDrags = 1 << 16,
    MouseMoves = 1 << 17,
    MouseTracking = MousePresses | MouseClicks | MouseDrags | MouseMoves,

    MouseUtf8 = 1 << 18,
    MouseSgr = 1 << 19,
    MouseUrxvt = 1 << 20,
    MouseEncoding = MouseUtf8 | MouseSgr | MouseUrxvt,

    /// <summary>A grapheme cluster is one cell.</summary>
    Clusters = 1 << 21,

    Initial = AutoWrap | CursorVisible,
}

/// <summary>The numbers by which programs set, reset and ask about <see cref="Modes"/>.</summary>
internal static class ModeNumbers
{
    public static readonly (bool IsPrivate, int Number, Modes Mode)[] All =
    [
        (false, 4, Modes.Insert),
        (false, 20, Modes.NewLine),
        (true, 1, Modes.ApplicationCursorKeys),
        (true, 5, Modes.ReverseVideo),
        (true, 7, Modes.AutoWrap),
        (true, 9, Modes.MousePresses),
        (true, 12, Modes.CursorBlinks),
        (true, 25, Modes.CursorVisible),
        (true, 40, Modes.AllowColumnChange),
        (true, 45, Modes.ReverseWrap),
        (true, 66, Modes.ApplicationKeypad),
        (true, 69, Modes.SideMargins),
        (true, 1000, Modes.MouseClicks),
        (true, 1002, Modes.MouseDrags),
        (true, 1003, Modes.MouseMoves),
        (true, 1004, Modes.FocusEvents),
        (true, 1005, Modes.MouseUtf8),
        (true, 1006, Modes.MouseSgr),
        (true, 1015, Modes.MouseUrxvt),
        (true, 2004, Modes.BracketedPaste),
        (true, 2026, Modes.SynchronizedUpdate),
        (true, 2027, Modes.Clusters),
    ];

    public static Modes Find(bool isPrivate, int number)
    {
        foreach ((bool IsPrivate, int Number, Modes Mode) entry in All)
        {
            if (entry.Number == number && entry.IsPrivate == isPrivate)
            {
                return entry.Mode;
            }
        }

        return Modes.None;
    }
}

namespace Pty.Core;

/// <summary>The modes that a program has set, as far as they matter to a user interface.</summary>
[Flags]
public enum ScreenModes
{
    /// <summary>None is set.</summary>
    None = 0,

    /// <summary>DECCKM, mode 1: the arrow keys send <c>ESC O A</c> in place of <c>ESC [ A</c>.</summary>
    ApplicationCursorKeys = 1,

    /// <summary>DECKPAM, or mode 66.</summary>
    ApplicationKeypad = 2,

    /// <summary>Mode 2004: the program wants pastes to be marked.</summary>
    BracketedPaste = 4,

    /// <summary>Mode 1004: the program wants to know when the focus changes.</summary>
    FocusEvents = 8,

    /// <summary>Mode 9, 1000, 1002 or 1003: the mouse belongs to the program, not to selecting and scrolling.</summary>
    MouseTracking = 16,

    /// <summary>DECSCNM, mode 5: swap the theme's foreground and background.</summary>
    ReverseVideo = 32,

    /// <summary>Mode 12, or a blinking shape of DECSCUSR.</summary>
    CursorBlinks = 64,

    /// <summary>Mode 2026: the program is in the middle of a frame, so keep showing the last one.</summary>
    SynchronizedUpdate = 128,
}

/// <summary>The cursor's shape, which a program sets with DECSCUSR.</summary>
public enum ScreenCursorShape
{
    /// <summary>It fills the cell. This is the default.</summary>
    Block,

    /// <summary>A line under the cell.</summary>
    Underline,

    /// <summary>A line at the cell's left edge.</summary>
    Bar,
}

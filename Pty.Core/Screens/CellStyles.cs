namespace Pty.Core;

/// <summary>How a cell's character is drawn.</summary>
[Flags]
public enum CellStyles
{
    /// <summary>Plain.</summary>
    None = 0,

    /// <summary>SGR 1.</summary>
    Bold = 1,

    /// <summary>SGR 2.</summary>
    Faint = 2,

    /// <summary>SGR 3.</summary>
    Italic = 4,

    /// <summary>SGR 4 in any of its shapes, or 21.</summary>
    Underline = 8,

    /// <summary>SGR 5 or 6.</summary>
    Blink = 16,

    /// <summary>SGR 7. The cell's colours are reported as they were set, not swapped.</summary>
    Inverse = 32,

    /// <summary>SGR 8. The character is still part of the screen's text.</summary>
    Hidden = 64,

    /// <summary>SGR 9.</summary>
    Strikethrough = 128,
}

namespace Pty.Core;

/// <summary>One place on a screen.</summary>
/// <param name="Text">
/// A character with its combining marks. A blank is " ", and the second half of a wide character is "".
/// </param>
/// <param name="Width">1; or 2 for a wide character, and 0 for the cell after it.</param>
/// <param name="Foreground">The character's colour.</param>
/// <param name="Background">The colour behind it.</param>
/// <param name="Styles">How it is drawn.</param>
public readonly record struct ScreenCell(
    string Text,
    int Width,
    CellColor Foreground,
    CellColor Background,
    CellStyles Styles
);

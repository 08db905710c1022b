namespace Pty.Core;

/// <summary>Adjacent cells of one row that have the same colours and styles, which a UI can draw in one call.</summary>
/// <param name="Column">The first cell's column, from 0.</param>
/// <param name="Width">The number of cells. A wide character counts as two.</param>
/// <param name="Text">The cells' characters.</param>
/// <param name="Foreground">The colour of the text.</param>
/// <param name="Background">The colour behind it.</param>
/// <param name="Styles">How it is drawn.</param>
public readonly record struct ScreenRun(
    int Column,
    int Width,
    string Text,
    CellColor Foreground,
    CellColor Background,
    CellStyles Styles
);

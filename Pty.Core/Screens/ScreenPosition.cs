namespace Pty.Core;

/// <summary>Where a cell is on a screen.</summary>
/// <param name="Column">From 0 at the left.</param>
/// <param name="Row">From 0 at the top.</param>
public readonly record struct ScreenPosition(int Column, int Row);

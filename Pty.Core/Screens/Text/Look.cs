namespace Pty.Core.Screens;

/// <summary>
/// How a character of the exact text shows in the plain one. Any other value is a number of cells: the blanks that a
/// tab stands for, or one more than the blanks that begin the line after a line end.
/// </summary>
internal static class Look
{
    public const byte Itself = 0;
    public const byte MostCells = 254;
    public const byte Hidden = 255;

    public static byte LineEnd(int indent) => (byte)Math.Min(1 + indent, MostCells);
}

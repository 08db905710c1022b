namespace Pty.Core.Screens;

/// <summary>
/// How a character of the exact text is rendered in the plain text. Any value but these is a number of cells: for a
/// tab, its width; for a line ending, one more than the next line's indentation.
/// </summary>
internal static class PlainRendering
{
    public const byte Unchanged = 0;
    public const byte MaxCells = 254;
    public const byte Hidden = 255;

    public static byte LineEnd(int indent) => (byte)Math.Min(1 + indent, MaxCells);
}

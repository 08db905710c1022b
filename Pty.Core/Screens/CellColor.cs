namespace Pty.Core;

/// <summary>
/// A cell's colour: one of the palette's 256, or a 24-bit one. The default value is the terminal's own colour.
/// </summary>
public readonly record struct CellColor
{
    private const uint Indexed = 1 << 24;
    private const uint Direct = 2 << 24;

    internal CellColor(uint bits) => Bits = bits;

    /// <summary>The place in the palette, or null for any other kind of colour. SGR 31 is 1, and SGR 91 is 9.</summary>
    public byte? Index => (Bits & Indexed) != 0 ? (byte)Bits : null;

    /// <summary>The parts of a 24-bit colour, or null for any other kind.</summary>
    public (byte Red, byte Green, byte Blue)? Rgb =>
        (Bits & Direct) != 0 ? ((byte)(Bits >> 16), (byte)(Bits >> 8), (byte)Bits) : null;

    /// <summary>All of it, in 26 bits.</summary>
    internal uint Bits { get; }

    /// <summary>A colour of the palette.</summary>
    /// <param name="index">
    /// 0 to 7 are the basic colours, 8 to 15 the bright ones, 16 to 231 a cube and the rest greys.
    /// </param>
    public static CellColor FromIndex(byte index) => new(Indexed | index);

    /// <summary>A 24-bit colour.</summary>
    /// <param name="red">The red part.</param>
    /// <param name="green">The green part.</param>
    /// <param name="blue">The blue part.</param>
    public static CellColor FromRgb(byte red, byte green, byte blue) =>
        new(Direct | (uint)(red << 16) | (uint)(green << 8) | blue);

    /// <summary>"default", "index 9" or "#ff8000".</summary>
    public override string ToString() =>
        this switch
        {
            { Index: { } index } => $"index {index}",
            { Rgb: not null } => $"#{Bits & 0xffffff:x6}",
            _ => "default",
        };
}

namespace Pty.Core.Screens;

/// <summary>
/// The SGR attributes of a cell, in one number. Each half has a colour in its low 26 bits, and four styles above that.
/// </summary>
internal readonly record struct Pen(ulong Bits)
{
    private const ulong Colour = (1 << 26) - 1;

    public bool IsPlain => Bits == 0;

    public CellColor Foreground
    {
        get => new((uint)(Bits & Colour));
        init => Bits = (Bits & ~Colour) | value.Bits;
    }

    public CellColor Background
    {
        get => new((uint)((Bits >> 32) & Colour));
        init => Bits = (Bits & ~(Colour << 32)) | ((ulong)value.Bits << 32);
    }

    public CellStyles Styles => (CellStyles)(((Bits >> 26) & 0x0f) | ((Bits >> 54) & 0xf0));

    /// <summary>What erasing leaves: the background colour alone.</summary>
    public Pen Blank => new(Bits & (Colour << 32));

    public Pen With(CellStyles styles) => new(Bits | Spread(styles));

    public Pen Without(CellStyles styles) => new(Bits & ~Spread(styles));

    private static ulong Spread(CellStyles styles) => (((ulong)styles & 0x0f) << 26) | (((ulong)styles & 0xf0) << 54);
}

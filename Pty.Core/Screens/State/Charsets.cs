namespace Pty.Core.Screens;

/// <summary>The four character sets G0 to G3, and which is in use. They change only what ASCII bytes show as.</summary>
internal record struct Charsets
{
    // The final bytes that name the sets, and what DEC's line-drawing set has from '_' on.
    private const string Names = "B0A";
    private const string LineDrawing = " ◆▒␉␌␍␊°±␤␋┘┐┌└┼⎺⎻─⎼⎽├┤┴┬│≤≥π≠£·";

    // Two bits for each set: its place in Names.
    private byte sets;

    /// <summary>The set in use.</summary>
    public byte Shift { get; set; }

    /// <summary>The set for the next character alone, or 0.</summary>
    public byte SingleShift { get; set; }

    public readonly bool IsAscii => SingleShift == 0 && ((sets >> (2 * Shift)) & 3) == 0;

    public readonly char NameOf(int set) => Names[(sets >> (2 * set)) & 3];

    /// <summary>A set that is not known is taken as ASCII.</summary>
    public void Designate(int set, char name) =>
        sets = (byte)((sets & ~(3 << (2 * set))) | (Math.Max(0, Names.IndexOf(name)) << (2 * set)));

    /// <summary>What the next character shows as.</summary>
    public uint Take(uint character)
    {
        char name = NameOf(SingleShift != 0 ? SingleShift : Shift);
        SingleShift = 0;
        return (name, character) switch
        {
            ('0', >= '_' and <= '~') => LineDrawing[(int)character - '_'],
            ('A', '#') => '£',
            _ => character,
        };
    }
}

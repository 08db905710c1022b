namespace Pty.Core.Screens;

/// <summary>How many cells a character takes.</summary>
internal static partial class Widths
{
    private const int PageShift = 6;

    // For each page of the first two planes, the run that its first character is in.
    private static readonly ushort[] Pages = IndexPages();

    // A bit for each wide character of the first plane.
    private static readonly ulong[] WideBits = ListWide();

    /// <summary>1 or 2; 0 for a combining mark, and -1 for a control character.</summary>
    public static int Of(uint character)
    {
        int firstRun = Pages[Math.Min(character >> PageShift, Pages.Length - 1)];
        return WidthOfRun(Find(firstRun, character));
    }

    public static bool IsWide(char character) => ((WideBits[character >> 6] >> character) & 1) != 0;

    private static int WidthOfRun(int run) => (Runs[run] & 0xf) - 1;

    private static ulong[] ListWide()
    {
        ulong[] bits = new ulong[(char.MaxValue + 1) / 64];
        for (int run = 0; Runs[run] >> 4 <= char.MaxValue; run++)
        {
            int end = WidthOfRun(run) == 2 ? Math.Min(Runs[run + 1] >> 4, char.MaxValue + 1) : 0;
            for (int character = Runs[run] >> 4; character < end; character++)
            {
                bits[character >> 6] |= 1UL << character;
            }
        }

        return bits;
    }

    private static int Find(int run, uint character)
    {
        while (Runs[run + 1] >> 4 <= character)
        {
            run++;
        }

        return run;
    }

    private static ushort[] IndexPages()
    {
        ushort[] pages = new ushort[(0x20000 >> PageShift) + 1];
        for (int page = 1; page < pages.Length; page++)
        {
            pages[page] = (ushort)Find(pages[page - 1], (uint)page << PageShift);
        }

        return pages;
    }
}

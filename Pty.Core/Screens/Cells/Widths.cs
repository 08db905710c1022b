namespace Pty.Core.Screens;

/// <summary>How many cells a character takes.</summary>
internal static partial class Widths
{
    private const int PageShift = 6;

    // For each page of the first two planes, the run that its first character is in.
    private static readonly ushort[] Pages = IndexPages();

    /// <summary>1 or 2; 0 for a combining mark, and -1 for a control character.</summary>
    public static int Of(uint character) =>
        (Runs[Find(Pages[Math.Min(character >> PageShift, Pages.Length - 1)], character)] & 0xf) - 1;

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

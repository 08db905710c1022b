namespace Pty.Core.Screens;

/// <summary>How many cells a character takes.</summary>
internal static partial class Widths
{
    private static readonly sbyte[] OfFirstPlane = ListFirstPlane();

    /// <summary>1 or 2; 0 for a combining mark, and -1 for a control character.</summary>
    public static int Of(uint character) => character <= char.MaxValue ? OfFirstPlane[character] : Search(character);

    // No run ends in the digit 0xf, so the search gives the complement of the next run's index.
    private static int Search(uint character) => WidthOfRun(~Runs.BinarySearch((int)(character << 4) | 0xf) - 1);

    private static int WidthOfRun(int run) => (Runs[run] & 0xf) - 1;

    private static sbyte[] ListFirstPlane()
    {
        sbyte[] widths = new sbyte[char.MaxValue + 1];
        for (int run = 0; Runs[run] >> 4 < widths.Length; run++)
        {
            widths.AsSpan((Runs[run] >> 4)..Math.Min(Runs[run + 1] >> 4, widths.Length)).Fill((sbyte)WidthOfRun(run));
        }

        return widths;
    }
}

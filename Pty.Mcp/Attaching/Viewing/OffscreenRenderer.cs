using System.Text;

namespace Pty.Mcp;

/// <summary>
/// The viewer's own screens. All that it shows is drawn on one first and read back as cells, so nothing but characters
/// and colours reaches the person's terminal.
/// </summary>
internal static class OffscreenRenderer
{
    private const int MaxRows = 4096;

    public static ScreenSnapshot Draw(IEnumerable<string> rows, WindowSize size)
    {
        var screen = new TerminalEmulator(size) { ScrollbackLines = 0 };
        screen.Write(Encoding.UTF8.GetBytes(string.Join("\r\n", rows)));
        return screen.Snapshot();
    }

    /// <summary>The rows that these lines take at a width.</summary>
    public static List<string> Wrap(string[] lines, int width)
    {
        // No character takes more than two cells, or leaves more than one unused at the end of a row.
        int enough = lines.Sum(line => 1 + (2 * line.Length / Math.Max(1, width - 1)));
        ScreenSnapshot screen = Draw(lines, new WindowSize(width, Math.Clamp(enough, 1, MaxRows)));
        return [.. Enumerable.Range(0, screen.Cursor.Row + 1).Select(row => screen.RowToAnsi(new(0, row), width))];
    }
}

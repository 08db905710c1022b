using System.Text;

namespace Pty.Mcp;

/// <summary>What a window is to show: each row as text with styles, and the cursor if it is to be seen.</summary>
internal sealed record Page(string[] Rows, ScreenPosition? Cursor);

/// <summary>Draws pages on the person's alternate screen, only the rows that have changed.</summary>
internal sealed class Painter(RawTerminal terminal)
{
    private const int LargestSide = 1000;

    private string[] shown = [];

    public WindowSize Size { get; private set; }

    /// <summary>
    /// Starts from a blank screen. Wrapping is off, since a terminal may find a character wider than we do.
    /// </summary>
    public void Begin(WindowSize size)
    {
        string enter = Size == default ? "\e[?1049h" : "\e[?1047h";
        Size = new WindowSize(Math.Min(size.Columns, LargestSide), Math.Min(size.Rows, LargestSide));
        shown = [];
        Write($"{enter}\e[?7l\e[m\e[2J");
    }

    public void Paint(Page page)
    {
        var output = new StringBuilder("\e[?25l");
        for (int row = 0; row < page.Rows.Length; row++)
        {
            if (page.Rows[row] != shown.ElementAtOrDefault(row))
            {
                output.Append(To(new ScreenPosition(0, row))).Append("\e[2K").Append(page.Rows[row]);
            }
        }

        shown = page.Rows;
        Write(output + (page.Cursor is { } cursor ? $"{To(cursor)}\e[?25h" : ""));
    }

    public void Leave() => Write(Size == default ? "" : "\e[m\e[?7h\e[?25h\e[?1049l");

    private static string To(ScreenPosition place) => $"\e[{place.Row + 1};{place.Column + 1}H";

    private void Write(string output) => terminal.Write(Encoding.UTF8.GetBytes(output));
}

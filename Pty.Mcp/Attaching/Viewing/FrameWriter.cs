using System.Text;

namespace Pty.Mcp;

/// <summary>What a window is to show: each row as text with styles, and the cursor if it is to be seen.</summary>
internal sealed record Frame(string[] Rows, ScreenPosition? Cursor);

/// <summary>Draws frames on the alternate screen of the user's terminal. Only changed rows are written.</summary>
internal sealed class FrameWriter(RawTerminal terminal)
{
    private const int MaxDimension = 1000;

    private string[] shown = [];

    public WindowSize Size { get; private set; }

    /// <summary>
    /// Starts from a blank screen. Wrapping is off, since a terminal may find a character wider than we do.
    /// </summary>
    public void Begin(WindowSize size)
    {
        string enter = Size == default ? "\e[?1049h" : "\e[?1047h";
        Size = new WindowSize(Math.Min(size.Columns, MaxDimension), Math.Min(size.Rows, MaxDimension));
        shown = [];
        Write($"{enter}\e[?7l\e[m\e[2J");
    }

    public void Draw(Frame frame)
    {
        var output = new StringBuilder("\e[?25l");
        for (int row = 0; row < frame.Rows.Length; row++)
        {
            if (frame.Rows[row] != shown.ElementAtOrDefault(row))
            {
                output.Append(To(new ScreenPosition(0, row))).Append("\e[2K").Append(frame.Rows[row]);
            }
        }

        shown = frame.Rows;
        Write(output + (frame.Cursor is { } cursor ? $"{To(cursor)}\e[?25h" : ""));
    }

    public void Leave() => Write(Size == default ? "" : "\e[m\e[?7h\e[?25h\e[?1049l");

    private static string To(ScreenPosition place) => $"\e[{place.Row + 1};{place.Column + 1}H";

    private void Write(string output) => terminal.Write(Encoding.UTF8.GetBytes(output));
}

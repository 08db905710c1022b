using System.Text;

namespace Pty.Core.Screens;

/// <summary>
/// Draws a screen. Each character is given its own place, so that columns line up whatever fonts the viewer has.
/// </summary>
internal sealed class SvgWriter
{
    // A monospaced font's characters are 0.6 of its size wide. Line-drawing ones reach a little past this height, and
    // so join.
    private const int FontSize = 15;
    private const int CellWidth = 9;
    private const int CellHeight = 17;
    private const int Baseline = 13;
    private const int Border = 8;

    private readonly StringBuilder output = new();
    private readonly Xterm state;

    private SvgWriter(Xterm state) => this.state = state;

    private int DefaultBackground =>
        state.Palette[state.Has(Modes.ReverseVideo) ? Palette.Foreground : Palette.Background];

    private int DefaultForeground =>
        state.Palette[state.Has(Modes.ReverseVideo) ? Palette.Background : Palette.Foreground];

    public static string Write(Xterm state) => new SvgWriter(state).Write();

    private static int Left(int column) => Border + (column * CellWidth);

    private static int Top(int row) => Border + (row * CellHeight);

    private static string Area(int x, int y, int width, int height) =>
        $"x=\"{x}\" y=\"{y}\" width=\"{width}\" height=\"{height}\"";

    private static string Attributes(CellStyles styles) =>
        string.Concat(
            styles.HasFlag(CellStyles.Bold) ? " font-weight=\"bold\"" : "",
            styles.HasFlag(CellStyles.Italic) ? " font-style=\"italic\"" : "",
            (styles & (CellStyles.Hidden | CellStyles.Faint)) switch
            {
                CellStyles.None => "",
                CellStyles.Faint => " fill-opacity=\"0.6\"",
                _ => " fill-opacity=\"0\"",
            },
            (styles & (CellStyles.Underline | CellStyles.Strikethrough)) switch
            {
                CellStyles.None => "",
                CellStyles.Underline => " text-decoration=\"underline\"",
                CellStyles.Strikethrough => " text-decoration=\"line-through\"",
                _ => " text-decoration=\"underline line-through\"",
            }
        );

    private string Write()
    {
        int width = Left(state.Size.Columns) + Border;
        int height = Top(state.Size.Rows) + Border;
        Put($"<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" ");
        Put($"viewBox=\"0 0 {width} {height}\" font-size=\"{FontSize}\" ");
        Put("font-family=\"'DejaVu Sans Mono', Menlo, Consolas, 'Liberation Mono', monospace\" ");
        Put("style=\"font-variant-ligatures:none\">\n");
        Put(
            $"<rect width=\"{width}\" height=\"{height}\" fill=\"#{DefaultBackground:x6}\"/>\n<g shape-rendering=\"crispEdges\">\n"
        );
        for (int y = 0; y < state.Size.Rows; y++)
        {
            DrawBackgrounds(state.Grid[y], y);
        }

        DrawCursor();
        Put("</g>\n");
        for (int y = 0; y < state.Size.Rows; y++)
        {
            DrawText(state.Grid[y], y);
        }

        return output.Append("</svg>\n").ToString();
    }

    private void DrawBackgrounds(Row row, int y)
    {
        for (int start = 0, end = 0, last = row.ContentEnd; start < last; start = end)
        {
            int colour = Colours(row.PenAt(start)).Back;
            while (end < last && Colours(row.PenAt(end)).Back == colour)
            {
                end++;
            }

            if (colour != DefaultBackground)
            {
                Put(
                    $"<rect {Area(Left(start), Top(y), (end - start) * CellWidth, CellHeight)} "
                        + $"fill=\"#{colour:x6}\"/>\n"
                );
            }
        }
    }

    private void DrawCursor()
    {
        Row row = state.Grid[state.Cursor.Y];
        int x = row.StartOf(state.Cursor.X);
        int cell = row.WidthAt(x) * CellWidth;
        (int width, int height) = state.CursorForm switch
        {
            ScreenCursorShape.Underline => (cell, 2),
            ScreenCursorShape.Bar => (2, CellHeight),
            _ => (cell, CellHeight),
        };
        int colour =
            state.Palette[Palette.Cursor] == DefaultBackground ? DefaultForeground : state.Palette[Palette.Cursor];
        if (state.Has(Modes.CursorVisible))
        {
            string area = Area(Left(x), Top(state.Cursor.Y + 1) - height, width, height);
            Put($"<rect class=\"cursor\" {area} fill=\"#{colour:x6}\" fill-opacity=\"0.6\"/>\n");
        }
    }

    private void DrawText(Row row, int y)
    {
        int last = row.TextEnd;
        if (last == 0)
        {
            return;
        }

        Put($"<text y=\"{Top(y) + Baseline}\" xml:space=\"preserve\">");
        for (int start = 0, end; start < last; start = end)
        {
            end = EndOfRun(row, start, last);
            Pen pen = row.PenAt(start);
            IEnumerable<int> columns = Enumerable.Range(start, end - start).Where(x => row.WidthAt(x) > 0);
            string places = string.Join(' ', columns.Select(Left));
            Put($"<tspan x=\"{places}\" fill=\"#{Colours(pen).Fore:x6}\"{Attributes(pen.Styles)}>");
            Put(Escape(string.Concat(columns.Select(x => row[x].Text))));
            Put("</tspan>");
        }

        Put("</text>\n");
    }

    /// <summary>
    /// Some viewers, such as librsvg, heed only the first of a list of places, and go on at the font's own pace. So
    /// only ASCII shares a list, which every monospaced font has, and only for a few words.
    /// </summary>
    private static int EndOfRun(Row row, int start, int last)
    {
        const int Enough = 16;
        const int Most = 32;
        int end = start + row.WidthAt(start);
        while (end < last && CanShare(end) && !IsLongEnough())
        {
            end++;
        }

        return end;

        bool CanShare(int x) => IsAscii(start) && IsAscii(x) && row.PenAt(x) == row.PenAt(start);

        bool IsAscii(int x) => (row.CellAt(x) & Row.CodePoint) < 0x80 && row.MarksAt(x).IsEmpty;

        bool IsLongEnough() => end - start >= (row.CellAt(end - 1) == Row.Blank ? Enough : Most);
    }

    private static string Escape(string text) =>
        text.Replace("&", "&amp;")
            .Replace("<", "&lt;")
            .Replace(">", "&gt;")
            .Replace('\ufffe', '\ufffd')
            .Replace('\uffff', '\ufffd');

    private (int Fore, int Back) Colours(Pen pen)
    {
        int fore = Resolve(pen.Foreground) ?? DefaultForeground;
        int back = Resolve(pen.Background) ?? DefaultBackground;
        return pen.Styles.HasFlag(CellStyles.Inverse) ? (back, fore) : (fore, back);

        int? Resolve(CellColor colour) =>
            colour switch
            {
                { Index: { } index } => state.Palette[index],
                { Rgb: var (red, green, blue) } => (red << 16) | (green << 8) | blue,
                _ => null,
            };
    }

    private void Put(string text) => output.Append(text);
}

using System.Globalization;
using System.Text;

namespace Pty.Core.Screens;

/// <summary>
/// Prints cells for an <see cref="AnsiWriter"/>, and changes the pen, the hyperlink and mode 2027 as they need.
/// </summary>
internal sealed class CellWriter(StringBuilder output, Hyperlinks? hyperlinks)
{
    // The SGR code of each of CellStyles, from its lowest bit.
    private const string StyleCodes = "12345789";

    private Pen pen;
    private string? target;
    private bool joinsClusters;

    /// <summary>The cells from <paramref name="start"/> up to <paramref name="end"/>, with only their pens.</summary>
    public static string Styled(Row row, int start, int end)
    {
        var text = new StringBuilder();
        var cells = new CellWriter(text, hyperlinks: null);
        Span<char> cell = stackalloc char[Row.MaxCellTextLength];
        end = Math.Min(end, cells.EndOf(row));
        for (int x = start; x < end; x++)
        {
            bool isHalf = row.StartOf(x) < start || x + row.WidthAt(x) > end;
            cells.UsePen(row.PenAt(x));
            text.Append(isHalf ? " " : cell[..row.CopyText(x, cell)]);
        }

        cells.UsePlain();
        return text.ToString();
    }

    /// <summary>
    /// The column after the last cell that needs printing. A hyperlink that has been dropped does not.
    /// </summary>
    public int EndOf(Row row)
    {
        int end = row.ContentEnd;
        while (end > row.TextEnd && row.PenAt(end - 1).IsPlain && hyperlinks?[row.HyperlinkAt(end - 1)] is null)
        {
            end--;
        }

        return end;
    }

    public void Print(Row row, int x)
    {
        if (row.WidthAt(x) == 0)
        {
            return;
        }

        UsePen(row.PenAt(x));
        UseHyperlink(row.HyperlinkAt(x));

        // With the mode off, a character never joins the cell before. Each mark gets the mode that has put it here.
        UseClusters(false);
        output.Append(new Rune(row.CellAt(x) & Row.CodePoint).ToString());
        ReadOnlySpan<uint> marks = row.MarksAt(x);
        for (int i = 0; i < marks.Length; i++)
        {
            UseClusters(row.IsWidenedAt(x) || i >= Row.MaxCombiningMarks || Widths.Of(marks[i]) != 0);
            output.Append(new Rune(marks[i]).ToString());
        }
    }

    /// <summary>Also leaves nothing for REP to repeat.</summary>
    public void EndRun()
    {
        output.Append("\e[m");
        pen = default;
        UsePlain();
    }

    public void UsePlain()
    {
        UsePen(default);
        UseHyperlink(0);
        UseClusters(false);
    }

    public void UseClusters(bool on)
    {
        if (on != joinsClusters)
        {
            output.Append(on ? "\e[?2027h" : "\e[?2027l");
            joinsClusters = on;
        }
    }

    public void UseHyperlink(uint number)
    {
        string? next = hyperlinks?[number];
        if (next != target)
        {
            output.Append("\e]8;;").Append(next).Append("\e\\");
            target = next;
        }
    }

    public void UsePen(Pen next)
    {
        if (next == pen)
        {
            return;
        }

        output.Append("\e[0");
        for (int bit = 0; bit < StyleCodes.Length; bit++)
        {
            if (((int)next.Styles & (1 << bit)) != 0)
            {
                output.Append(';').Append(StyleCodes[bit]);
            }
        }

        output.Append(CultureInfo.InvariantCulture, $"{Code(next.Foreground, 30)}{Code(next.Background, 40)}m");
        pen = next;
    }

    private static string Code(CellColor colour, int first) =>
        colour switch
        {
            { Index: < 8 and byte index } => $";{first + index}",
            { Index: < 16 and byte index } => $";{first + 60 + index - 8}",
            { Index: byte index } => $";{first + 8};5;{index}",
            { Rgb: var (red, green, blue) } => $";{first + 8};2;{red};{green};{blue}",
            _ => "",
        };
}

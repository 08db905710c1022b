using System.Text;

namespace Pty.Core.Screens;

/// <summary>Writes the output that brings a new terminal to a state. The order matters: most steps move the cursor or depend on modes.</summary>
internal sealed class AnsiWriter
{
    // The SGR code of each of CellStyles, from its lowest bit.
    private const string StyleCodes = "12345789";

    private readonly StringBuilder output = new();
    private readonly Xterm state;
    private Pen pen;

    private AnsiWriter(Xterm state) => this.state = state;

    private int Columns => state.Size.Columns;

    public static string Write(Xterm state)
    {
        var writer = new AnsiWriter(state);
        writer.WriteScreens();
        writer.WriteTabs();
        writer.WriteWindow();
        writer.WriteModes();
        writer.WriteCursor();
        return writer.output.ToString();
    }

    private void WriteScreens()
    {
        Paint(state.Scrollback.Read(Columns).Concat(state.Main));
        Save(state.SavedOnMain, state.Main, state.IsAlternate ? "\e[?1049h" : "\e7");
        if (
            state.Alternate is { } alternate
            && (
                state.IsAlternate
                || state.SavedOnAlternate != default
                || alternate.Any(row => row.InkEnd > 0 || row.Link != Link.None)
            )
        )
        {
            Put(state.IsAlternate ? "\e[2J\e[H" : "\e[?47h\e[H");
            Paint(alternate);
            Save(state.SavedOnAlternate, alternate, "\e7");
            Put(state.IsAlternate ? "" : "\e[?47l");
        }
    }

    private void Paint(IEnumerable<Row> rows)
    {
        int? column = null;
        foreach (Row row in rows)
        {
            Use(default);
            if (column is not null && row.Link == Link.None)
            {
                Put("\r\n");
            }
            else if (column is { } filled)
            {
                // Only a character that wraps can join two rows. This one is erased again.
                output
                    .Append(' ', Columns - filled)
                    .Append(row.Link == Link.Wrapped ? " " : $"\e[{Columns}G\u3000")
                    .Append("\r\e[K");
            }

            column = row.InkEnd;
            for (int x = 0; x < column; x++)
            {
                Print(row, x);
            }
        }

        Use(default);
    }

    private void Save(in Cursor saved, Grid grid, string command)
    {
        Put(saved.IsRelative ? "\e[?6h" : "");
        Place(saved, grid, 0, 0, Columns - 1);
        Designate(default, saved.Charsets);
        Put(command);
        Put(saved.IsRelative ? "\e[?6l" : "");
        Designate(saved.Charsets, default);
        Use(default);
    }

    private void WriteTabs()
    {
        if (!state.Tabs.IsUsual)
        {
            Put("\e[3g");
            for (int x = 0; x < Columns; x++)
            {
                Put(state.Tabs[x] ? $"\e[{x + 1}G\eH" : "");
            }
        }
    }

    private void WriteWindow()
    {
        foreach (string title in state.SavedTitles)
        {
            Put($"\e]2;{title}\a\e[22;2t");
        }

        Put(state.Title.Length + state.SavedTitles.Length > 0 ? $"\e]2;{state.Title}\a" : "");
        Put(state.CursorShape != 0 ? $"\e[{state.CursorShape} q" : "");
        for (int i = 0; i < Palette.Count; i++)
        {
            string command = i < Palette.Foreground ? $"4;{i}" : $"{i - Palette.Foreground + 10}";
            Put(state.Palette[i] != Palette.Usual[i] ? $"\e]{command};#{state.Palette[i]:x6}\a" : "");
        }
    }

    private void WriteModes()
    {
        foreach ((bool isPrivate, int number, Modes mode) in ModeNumbers.All)
        {
            if (((state.Modes ^ Modes.Initial) & mode & ~Modes.Insert) != 0)
            {
                Put($"\e[{(isPrivate ? "?" : "")}{number}{(state.Has(mode) ? 'h' : 'l')}");
            }
        }

        Put(state.Top > 0 || state.Bottom < state.Size.Rows - 1 ? $"\e[{state.Top + 1};{state.Bottom + 1}r" : "");
        Put(state.HasSideMargins ? $"\e[{state.Left + 1};{state.Right + 1}s" : "");
        Put(state.Cursor.IsRelative ? "\e[?6h" : "");
    }

    private void WriteCursor()
    {
        Cursor cursor = state.Cursor;
        (int left, int top) = cursor.IsRelative ? (state.Left, state.Top) : (0, 0);
        Place(cursor, state.Grid, left, top, state.LastColumn);
        Put(state.Has(Modes.Insert) ? "\e[4h" : "");
        Designate(default, cursor.Charsets);

        // The rest may begin with REP, which needs its character to be the very last thing.
        if (state.Repeatable != 0)
        {
            Row row = state.Grid[cursor.Y];
            int x = row.StartOf(cursor.WrapsNext ? cursor.X : cursor.X - 1);
            Put($"\e[{x - left + 1}G");
            Put(state.Has(Modes.Insert) ? $"\e[{row.WidthAt(x)}P" : "");
            Print(row, x);
        }
    }

    /// <summary>Puts the cursor in its place, with its pen. Only printing the last character again can make a wrap pending.</summary>
    private void Place(in Cursor cursor, Grid grid, int left, int top, int edge)
    {
        int x = cursor.WrapsNext ? grid[cursor.Y].StartOf(edge) : cursor.X;
        Put($"\e[{cursor.Y - top + 1};{x - left + 1}H");
        if (cursor.WrapsNext)
        {
            // After a sequence, there is nothing to repeat.
            Print(grid[cursor.Y], x);
            Put("\e[m");
            pen = default;
            for (x = edge; x > cursor.X; x = state.Tabs.Toward(x, left, 1))
            {
                Put("\e[Z");
            }
        }

        Use(cursor.Pen);
    }

    private void Designate(Charsets from, Charsets to)
    {
        for (int set = 0; set < 4; set++)
        {
            Put(from.NameOf(set) != to.NameOf(set) ? $"\e{(char)('(' + set)}{to.NameOf(set)}" : "");
        }

        Put(
            from.Shift == to.Shift
                ? ""
                : to.Shift switch
                {
                    0 => "\x0f",
                    1 => "\x0e",
                    2 => "\en",
                    _ => "\eo",
                }
        );
        Put(
            to.SingleShift switch
            {
                0 => "",
                2 => "\eN",
                _ => "\eO",
            }
        );
    }

    private void Print(Row row, int x)
    {
        Span<char> text = stackalloc char[Row.LongestText];
        Use(row.PenAt(x));
        output.Append(text[..row.CopyText(x, text)]);
    }

    private void Use(Pen next)
    {
        if (next == pen)
        {
            return;
        }

        Put("\e[0");
        for (int bit = 0; bit < StyleCodes.Length; bit++)
        {
            Put(((int)next.Styles & (1 << bit)) != 0 ? $";{StyleCodes[bit]}" : "");
        }

        Put($"{Code(next.Foreground, 30)}{Code(next.Background, 40)}m");
        pen = next;

        static string Code(CellColor colour, int first) =>
            colour switch
            {
                { Index: < 8 and byte index } => $";{first + index}",
                { Index: < 16 and byte index } => $";{first + 60 + index - 8}",
                { Index: byte index } => $";{first + 8};5;{index}",
                { Rgb: var (red, green, blue) } => $";{first + 8};2;{red};{green};{blue}",
                _ => "",
            };
    }

    private void Put(string text) => output.Append(text);
}

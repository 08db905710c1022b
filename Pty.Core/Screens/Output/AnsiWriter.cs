using System.Text;

namespace Pty.Core.Screens;

/// <summary>
/// Writes the output that brings a new terminal to a state. The order matters: most steps move the cursor or depend on
/// modes.
/// </summary>
internal sealed class AnsiWriter
{
    private readonly StringBuilder output = new();
    private readonly Xterm state;
    private readonly CellWriter cells;

    private AnsiWriter(Xterm state)
    {
        this.state = state;
        cells = new CellWriter(output, state.Hyperlinks);
    }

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
        WriteKitty(state.KittyOnMain);
        Save(state.SavedOnMain, state.Main, state.IsAlternate ? "\e[?1049h" : "\e7");
        if (state.Alternate is not { } alternate || !MattersOnAlternate(alternate))
        {
            return;
        }

        Put(state.IsAlternate ? "\e[2J\e[H" : "\e[?47h\e[H");
        Paint(alternate);
        WriteKitty(state.KittyOnAlternate);
        Save(state.SavedOnAlternate, alternate, "\e7");
        PutIf(!state.IsAlternate, "\e[?47l");
    }

    private bool MattersOnAlternate(Grid alternate) =>
        state.IsAlternate
        || state.SavedOnAlternate != default
        || state.KittyOnAlternate.IsUsed
        || alternate.Any(row => cells.EndOf(row) > 0 || row.WrapKind != WrapKind.None);

    private void Paint(IEnumerable<Row> rows)
    {
        int? filled = null;
        foreach (Row row in rows)
        {
            cells.UsePlain();
            if (filled is not null && row.WrapKind == WrapKind.None)
            {
                Put("\r\n");
            }
            else if (filled is not null)
            {
                // Only a character that wraps can join two rows. This one is erased again.
                output.Append(' ', Columns - filled.Value);
                Put(row.WrapKind == WrapKind.Wrapped ? " " : $"\e[{Columns}G\u3000");
                Put("\r\e[K");
            }

            filled = cells.EndOf(row);
            for (int x = 0; x < filled; x++)
            {
                cells.Print(row, x);
            }
        }

        cells.UsePlain();
    }

    private void WriteKitty(KittyStack stack)
    {
        ReadOnlySpan<KittyFlags> all = [.. stack.Saved, stack.Current];
        PutIf(all[0] != KittyFlags.None, $"\e[={(int)all[0]}u");
        foreach (KittyFlags pushed in all[1..])
        {
            Put($"\e[>{(int)pushed}u");
        }
    }

    private void Save(in Cursor saved, Grid grid, string command)
    {
        PutIf(saved.IsRelative, "\e[?6h");
        Place(saved, grid, left: 0, top: 0, edge: Columns - 1);
        Designate(default, saved.Charsets);
        Put(command);
        PutIf(saved.IsRelative, "\e[?6l");
        Designate(saved.Charsets, default);
        cells.UsePlain();
    }

    private void WriteTabs()
    {
        if (state.Tabs.IsDefault)
        {
            return;
        }

        Put("\e[3g");
        for (int x = 0; x < Columns; x++)
        {
            PutIf(state.Tabs[x], $"\e[{x + 1}G\eH");
        }
    }

    private void WriteWindow()
    {
        foreach (string title in state.SavedTitles)
        {
            Put($"\e]2;{title}\a\e[22;2t");
        }

        PutIf(state.Title.Length > 0 || state.SavedTitles.Length > 0, $"\e]2;{state.Title}\a");
        PutIf(state.DirectoryUrl is not null, $"\e]7;{state.DirectoryUrl}\a");
        PutIf(state.CursorShape != 0, $"\e[{state.CursorShape} q");
        for (int i = 0; i < Palette.Count; i++)
        {
            if (state.Palette[i] != state.BasePalette[i])
            {
                string command = i < Palette.Foreground ? $"4;{i}" : $"{i - Palette.Foreground + 10}";
                Put($"\e]{command};#{state.Palette[i]:x6}\a");
            }
        }
    }

    private void WriteModes()
    {
        // These two would change how the last cells are printed, and come with the cursor.
        Modes changed = (state.Modes ^ Modes.Initial) & ~(Modes.Insert | Modes.Clusters);
        foreach ((bool isPrivate, int number, Modes mode) in ModeNumbers.All)
        {
            PutIf((changed & mode) != 0, $"\e[{(isPrivate ? "?" : "")}{number}{(state.Has(mode) ? 'h' : 'l')}");
        }

        PutIf(state.OtherKeys != 0, $"\e[>4;{state.OtherKeys}m");
        PutIf(state.Top > 0 || state.Bottom < state.Size.Rows - 1, $"\e[{state.Top + 1};{state.Bottom + 1}r");
        PutIf(state.HasSideMargins, $"\e[{state.Left + 1};{state.Right + 1}s");
        PutIf(state.Cursor.IsRelative, "\e[?6h");
    }

    private void WriteCursor()
    {
        Cursor cursor = state.Cursor;
        int left = cursor.IsRelative ? state.Left : 0;
        int top = cursor.IsRelative ? state.Top : 0;
        Place(cursor, state.Grid, left, top, state.LastColumn);
        PutIf(state.Has(Modes.Insert), "\e[4h");
        cells.UseClusters(state.Has(Modes.Clusters));
        cells.UseHyperlink(state.Hyperlink);
        Designate(default, cursor.Charsets);

        // The rest may begin with REP, which needs its character to be the very last thing.
        if (state.Repeatable != 0)
        {
            Row row = state.Grid[cursor.Y];
            int x = state.PreviousColumn;
            Put($"\e[{x - left + 1}G");
            PutIf(state.Has(Modes.Insert), $"\e[{row.WidthAt(x)}P");
            Put(row[x].Text);
        }
    }

    /// <summary>
    /// Puts the cursor in its place, with its pen. Only printing the last character again can make a wrap pending.
    /// </summary>
    private void Place(in Cursor cursor, Grid grid, int left, int top, int edge)
    {
        int x = cursor.WrapsNext ? grid[cursor.Y].StartOf(edge) : cursor.X;
        Put($"\e[{cursor.Y - top + 1};{x - left + 1}H");
        if (cursor.WrapsNext)
        {
            cells.Print(grid[cursor.Y], x);
            cells.EndRun();
            for (x = edge; x > cursor.X; x = state.Tabs.Toward(x, left, 1))
            {
                Put("\e[Z");
            }
        }

        cells.UsePen(cursor.Pen);
    }

    private void Designate(Charsets from, Charsets to)
    {
        for (int set = 0; set < 4; set++)
        {
            PutIf(from.NameOf(set) != to.NameOf(set), $"\e{(char)('(' + set)}{to.NameOf(set)}");
        }

        ReadOnlySpan<string> shifts = ["\x0f", "\x0e", "\en", "\eo"];
        PutIf(from.Shift != to.Shift, shifts[to.Shift]);
        PutIf(to.SingleShift != 0, to.SingleShift == 2 ? "\eN" : "\eO");
    }

    private void PutIf(bool condition, string text) => Put(condition ? text : "");

    private void Put(string text) => output.Append(text);
}

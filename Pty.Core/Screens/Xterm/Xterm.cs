using System.Buffers;

namespace Pty.Core.Screens;

/// <summary>
/// What the sequences mean: a terminal's state, and a handler for each. This part has the state.
/// Xterm.Dispatch.cs lists every sequence, and the other parts have the handlers, by family.
/// </summary>
internal sealed partial class Xterm : ISequenceHandler
{
    private Cursor cursor;
    private Cursor savedOnMain;
    private Cursor savedOnAlternate;

    public Xterm(WindowSize size)
    {
        Size = size;
        Grid = Main = Grid.Of(size, []);
        Tabs = new TabStops(size.Columns);
        ResetMargins();
    }

    public WindowSize Size { get; private set; }

    public IBufferWriter<byte>? Replies { get; set; }

    public Scrollback Scrollback { get; set; } = new(1000);

    /// <summary>Called just before a synchronised update opens, while the screen is still whole.</summary>
    public Action? SynchronizedUpdateStarting { get; set; }

    public Grid Main { get; private set; }

    /// <summary>Null until it is first used.</summary>
    public Grid? Alternate { get; private set; }

    /// <summary>The screen that is showing.</summary>
    public Grid Grid { get; private set; }

    public bool IsAlternate => Grid != Main;

    public ref readonly Cursor Cursor => ref cursor;

    public Cursor SavedOnMain => savedOnMain;

    public Cursor SavedOnAlternate => savedOnAlternate;

    // The margins: the first and last row and column that scroll.
    public int Top { get; private set; }

    public int Bottom { get; private set; }

    public int Left { get; private set; }

    public int Right { get; private set; }

    public Modes Modes { get; private set; } = Modes.Initial;

    public TabStops Tabs { get; private set; }

    /// <summary>The character before the cursor if nothing else has come since, and otherwise 0.</summary>
    public uint Repeatable { get; private set; }

    /// <summary>Null until there is one.</summary>
    public Hyperlinks? Hyperlinks { get; private set; }

    /// <summary>The number of the hyperlink that new characters get, or 0.</summary>
    public uint Hyperlink { get; private set; }

    /// <summary>The parameter of DECSCUSR.</summary>
    public int CursorShape { get; private set; }

    public ScreenCursorShape CursorForm =>
        CursorShape switch
        {
            3 or 4 => ScreenCursorShape.Underline,
            5 or 6 => ScreenCursorShape.Bar,
            _ => ScreenCursorShape.Block,
        };

    public Palette Palette { get; private set; } = Palette.Default;

    /// <summary>The host's theme, without the program's changes.</summary>
    public Palette BasePalette { get; private set; } = Palette.Default;

    /// <summary>The argument of the last OSC 7, if that was a valid one.</summary>
    public string? DirectoryUrl { get; private set; }

    public Action? Bell { get; set; }

    public Action<int, string>? OscReceived { get; set; }

    public string Title { get; private set; } = "";

    /// <summary>From the oldest. The array is replaced, never changed.</summary>
    public string[] SavedTitles { get; private set; } = [];

    public bool HasSideMargins => Left > 0 || Right < Columns - 1;

    private int Columns => Size.Columns;

    private int Rows => Size.Rows;

    private Row CursorRow => Grid[cursor.Y];

    private ref Cursor Saved => ref IsAlternate ? ref savedOnAlternate : ref savedOnMain;

    public bool Has(Modes mode) => (Modes & mode) != 0;

    /// <summary>A copy that is only for reading.</summary>
    public Xterm Freeze()
    {
        var copy = (Xterm)MemberwiseClone();
        copy.Main = Main.Freeze();
        copy.Alternate = Alternate?.Freeze();
        copy.Grid = IsAlternate ? copy.Alternate! : copy.Main;
        copy.Scrollback = Scrollback.Freeze();
        copy.Tabs = new TabStops(Columns, Tabs);
        copy.Hyperlinks = Hyperlinks?.Freeze();
        copy.Replies = null;
        copy.Bell = null;
        copy.OscReceived = null;
        copy.Transcript = null;
        copy.SynchronizedUpdateStarting = null;
        return copy;
    }

    public void SetBasePalette(Palette theme)
    {
        Palette = Palette.Combine(index => Palette[index] == BasePalette[index] ? theme : Palette);
        BasePalette = theme;
    }

    public void Resize(WindowSize size)
    {
        if (size.Columns == Columns && size.Rows == Rows)
        {
            Size = size;
            return;
        }

        Transcript?.EmitRows();
        bool showsAlternate = IsAlternate;
        Size = size;

        // Behind the alternate screen, the main one's cursor is the saved one.
        var reflow = new Reflow(size, Scrollback.Limit);
        Span<Cursor> cursors = [showsAlternate ? savedOnMain : cursor, savedOnMain];
        Main = reflow.Run(Scrollback, Main, cursors);
        Scrollback = reflow.Scrollback;
        cursor = showsAlternate ? Clamped(cursor) : cursors[0];
        savedOnMain = cursors[1];

        Alternate = Alternate?.Crop(size);
        savedOnAlternate = Clamped(savedOnAlternate);
        Grid = showsAlternate ? Alternate! : Main;
        Tabs = new TabStops(Columns, Tabs);
        Repeatable = 0;
        ResetMargins();
        Transcript?.OnResized();
    }

    private Cursor Clamped(Cursor old) =>
        old with
        {
            X = Math.Min(old.X, Columns - 1),
            Y = Math.Min(old.Y, Rows - 1),
            WrapsNext = false,
        };

    /// <summary>DECSTR</summary>
    private void SoftReset()
    {
        const Modes Affected =
            Modes.Initial
            | Modes.Insert
            | Modes.ApplicationCursorKeys
            | Modes.ApplicationKeypad
            | Modes.ReverseWrap
            | Modes.SideMargins
            | Modes.Clusters;
        Modes = (Modes & ~Affected) | Modes.Initial;
        CursorShape = 0;
        OtherKeys = 0;
        Hyperlink = 0;
        cursor = new Cursor { X = cursor.X, Y = cursor.Y };
        Saved = default;
        ResetMargins();
    }

    /// <summary>RIS. Like xterm's, it empties the scrollback and keeps the title.</summary>
    private void FullReset()
    {
        Grid = Main;
        Alternate = null;
        Modes = Modes.Initial;
        CursorShape = 0;
        Tabs = new TabStops(Columns);
        Palette = BasePalette;
        cursor = default;
        savedOnMain = default;
        savedOnAlternate = default;
        Hyperlink = 0;
        ResetKeyboard();
        ResetMargins();
        ClearPage();
        EraseScrollback();
    }
}

using System.Text;
using Pty.Core.Screens;

namespace Pty.Core;

// What a user interface needs to draw a snapshot.
public sealed partial class ScreenSnapshot
{
    private static readonly (Modes Any, ScreenModes Mode)[] PublicModes =
    [
        (Screens.Modes.ApplicationCursorKeys, ScreenModes.ApplicationCursorKeys),
        (Screens.Modes.ApplicationKeypad, ScreenModes.ApplicationKeypad),
        (Screens.Modes.BracketedPaste, ScreenModes.BracketedPaste),
        (Screens.Modes.FocusEvents, ScreenModes.FocusEvents),
        (Screens.Modes.MouseTracking, ScreenModes.MouseTracking),
        (Screens.Modes.ReverseVideo, ScreenModes.ReverseVideo),
        (Screens.Modes.CursorBlinks, ScreenModes.CursorBlinks),
        (Screens.Modes.SynchronizedUpdate, ScreenModes.SynchronizedUpdate),
    ];

    /// <summary>
    /// The number of rows in the main screen's scrollback. They are numbered from -1, the newest, upward.
    /// </summary>
    public int ScrollbackCount => state.Scrollback.Count;

    /// <summary>The modes that the program has set.</summary>
    public ScreenModes Modes
    {
        get
        {
            // DECSCUSR's odd shapes blink.
            ScreenModes modes = int.IsOddInteger(state.CursorShape) ? ScreenModes.CursorBlinks : ScreenModes.None;
            foreach ((Modes any, ScreenModes mode) in PublicModes)
            {
                modes |= state.Has(any) ? mode : ScreenModes.None;
            }

            return modes;
        }
    }

    /// <summary>The cursor's shape.</summary>
    public ScreenCursorShape CursorShape => state.CursorForm;

    /// <summary>
    /// The path that the program last reported with OSC 7, or null. It is untrusted text, and may be a path on another
    /// machine. It never has a control character.
    /// </summary>
    public string? WorkingDirectory => state.DirectoryUrl is { } url ? FileUrl.PathOf(url) : null;

    /// <summary><see cref="TerminalEmulator.Theme"/>, with the colours that the program has changed.</summary>
    public ScreenTheme Theme => state.Palette.Theme;

    /// <summary>A row as runs, from left to right and without gaps. Unstyled blanks at its end are left out.</summary>
    /// <param name="row">From 0 at the top of the screen. A negative row is in the scrollback.</param>
    /// <exception cref="ArgumentOutOfRangeException">There is no such row.</exception>
    public IReadOnlyList<ScreenRun> GetRuns(int row)
    {
        Row cells = RowAt(row);
        List<ScreenRun> runs = [];
        var text = new StringBuilder();
        Span<char> cell = stackalloc char[Row.MaxCellTextLength];
        for (int x = 0, end = cells.ContentEnd; x < end; )
        {
            int start = x;
            Pen pen = cells.PenAt(start);
            for (text.Clear(); x < end && cells.PenAt(x) == pen; x += Math.Max(1, cells.WidthAt(x)))
            {
                text.Append(cell[..cells.CopyText(x, cell)]);
            }

            runs.Add(new ScreenRun(start, x - start, text.ToString(), pen.Foreground, pen.Background, pen.Styles));
        }

        return runs;
    }

    /// <summary>
    /// Whether a row has the same characters, colours and styles in another snapshot. For a visible row that has not
    /// been written to between two snapshots of one emulator, this takes constant time.
    /// </summary>
    /// <param name="other">
    /// Usually the snapshot that was drawn last. False if it has another width or no such row.
    /// </param>
    /// <param name="row">From 0 at the top of the screen. A negative row is in the scrollback.</param>
    /// <exception cref="ArgumentOutOfRangeException">This snapshot has no such row.</exception>
    public bool RowEquals(ScreenSnapshot other, int row)
    {
        ArgumentNullException.ThrowIfNull(other);
        Row own = RowAt(row);
        return Size.Columns == other.Size.Columns && other.HasRow(row) && own.LooksLike(other.RowAt(row));
    }

    /// <summary>
    /// Whether a row continues the line of the row above it, so that copying both adds no line ending.
    /// </summary>
    /// <param name="row">From 0 at the top of the screen. A negative row is in the scrollback.</param>
    /// <exception cref="ArgumentOutOfRangeException">There is no such row.</exception>
    public bool IsWrapped(int row) => RowAt(row).WrapKind != WrapKind.None;

    private bool HasRow(int row) => row >= -ScrollbackCount && row < Size.Rows;

    private Row RowAt(int row)
    {
        if (!HasRow(row))
        {
            throw new ArgumentOutOfRangeException(
                nameof(row),
                row,
                $"The snapshot has rows {-ScrollbackCount} to {Size.Rows - 1}."
            );
        }

        return row >= 0 ? state.Grid[row] : state.Scrollback.ReadRow(-row, Size.Columns);
    }
}

using System.Runtime.CompilerServices;
using Pty.Core.Screens;

namespace Pty.Core;

/// <summary>An immutable copy of a terminal's screen at one moment. Thread-safe.</summary>
public sealed partial class ScreenSnapshot
{
    private readonly Xterm state;
    private readonly string unfinished;

    internal ScreenSnapshot(Xterm state, string unfinished)
    {
        this.state = state;
        this.unfinished = unfinished;
    }

    /// <summary>The screen's size.</summary>
    public WindowSize Size => state.Size;

    /// <summary>
    /// Where the cursor is. After a character in the last column it stays there, until the next one wraps.
    /// </summary>
    public ScreenPosition Cursor => new(state.Cursor.X, state.Cursor.Y);

    /// <summary>False while the program hides the cursor.</summary>
    public bool IsCursorVisible => state.Has(Screens.Modes.CursorVisible);

    /// <summary>
    /// Whether the alternate screen is showing, which full-screen programs use. It has no scrollback.
    /// </summary>
    public bool IsAlternateScreen => state.IsAlternate;

    /// <summary>The window title that the program has set, or "".</summary>
    public string Title => state.Title;

    /// <summary>Each visible row from the top, without the blanks at its end.</summary>
    public IReadOnlyList<string> Rows =>
        field ??= Array.AsReadOnly(state.Grid.Select(row => LineJoiner.Join([row])).ToArray());

    /// <summary>
    /// The visible rows, with wrapped ones joined and "\n" between lines. No line ends in a blank, and the text ends in
    /// no "\n".
    /// </summary>
    public string Text => field ??= LineJoiner.Join(state.Grid);

    /// <summary>As <see cref="Text"/>, with the scrollback before it.</summary>
    public string FullText => field ??= LineJoiner.Join(state.Scrollback.Read(Size.Columns).Concat(state.Grid));

    /// <summary>A visible cell.</summary>
    /// <param name="position">Its place.</param>
    /// <exception cref="ArgumentOutOfRangeException">The place is not on the screen.</exception>
    public ScreenCell this[ScreenPosition position] => state.Grid[Validate(position, Size).Row][position.Column];

    /// <summary>
    /// The first cell of the first appearance of <paramref name="text"/> in <see cref="Text"/>, or null if there is
    /// none.
    /// </summary>
    /// <param name="text">
    /// The exact text. Its characters are found composed or decomposed, as "é" or as "e" with U+0301.
    /// </param>
    public ScreenPosition? Find(string text)
    {
        ArgumentNullException.ThrowIfNull(text);
        int index = TextFinder.IndexOf(Text, text);
        return index < 0 ? null : LineJoiner.Locate(state.Grid, index);
    }

    /// <summary>The target of the OSC 8 hyperlink that a visible cell is part of, or null.</summary>
    /// <param name="position">The cell's place.</param>
    /// <exception cref="ArgumentOutOfRangeException">The place is not on the screen.</exception>
    public string? LinkAt(ScreenPosition position)
    {
        Row row = state.Grid[Validate(position, Size).Row];
        return state.Hyperlinks?[row.HyperlinkAt(row.StartOf(position.Column))];
    }

    /// <summary>
    /// Escape sequences and text that bring a new terminal of this size to this state: the scrollback, both screens,
    /// hyperlinks, the cursor, the SGR attributes, the working directory, the margins and the modes. The rest of the
    /// program's output can follow, even from the middle of a sequence. Half a UTF-8 character is left out.
    /// </summary>
    public string ToAnsi() => AnsiWriter.Write(state) + unfinished;

    /// <summary>
    /// Part of a visible row as text with its colours and styles, for drawing inside another screen. It holds no
    /// sequence but SGR, ends in the plain style, and leaves out the plain blanks at the row's end.
    /// </summary>
    /// <param name="start">The first cell.</param>
    /// <param name="columns">The most cells. Half of a wide character is a blank.</param>
    /// <exception cref="ArgumentOutOfRangeException">
    /// The cell is not on the screen, or the number is negative.
    /// </exception>
    public string RowToAnsi(ScreenPosition start, int columns)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(columns);
        Row row = state.Grid[Validate(start, Size).Row];
        return CellWriter.Styled(row, start.Column, start.Column + Math.Min(columns, Size.Columns - start.Column));
    }

    /// <summary>
    /// An SVG image of the visible screen, with its colours and the cursor. The text in it is selectable.
    /// </summary>
    public string ToSvg() => SvgWriter.Write(state);

    /// <summary>The same as <see cref="Text"/>.</summary>
    public override string ToString() => Text;

    internal Xterm State => state;

    /// <summary>Whether the visible cells are the same.</summary>
    internal bool LooksLike(ScreenSnapshot other) =>
        Size == other.Size && state.Grid.Zip(other.state.Grid).All(rows => rows.First.LooksLike(rows.Second));

    internal static ScreenPosition Validate(
        ScreenPosition position,
        WindowSize size,
        [CallerArgumentExpression(nameof(position))] string? parameter = null
    )
    {
        if ((uint)position.Column >= size.Columns || (uint)position.Row >= size.Rows)
        {
            string message = $"The screen has columns 0 to {size.Columns - 1} and rows 0 to {size.Rows - 1}.";
            throw new ArgumentOutOfRangeException(parameter, position, message);
        }

        return position;
    }
}

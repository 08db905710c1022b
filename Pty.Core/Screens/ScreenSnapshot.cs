using Pty.Core.Screens;

namespace Pty.Core;

/// <summary>A terminal's screen at one moment. It never changes, and is safe across threads.</summary>
public sealed class ScreenSnapshot
{
    private readonly Xterm state;
    private readonly string unfinished;

    internal ScreenSnapshot(Xterm state, string unfinished) => (this.state, this.unfinished) = (state, unfinished);

    /// <summary>The screen's size.</summary>
    public WindowSize Size => state.Size;

    /// <summary>Where the cursor is. After a character in the last column it stays there, until the next one wraps.</summary>
    public ScreenPosition Cursor => new(state.Cursor.X, state.Cursor.Y);

    /// <summary>False while the program hides the cursor.</summary>
    public bool IsCursorVisible => state.Has(Modes.CursorVisible);

    /// <summary>Whether the second screen is showing, which full-screen programs use. Nothing scrolls from it into the scrollback.</summary>
    public bool IsAlternateScreen => state.IsAlternate;

    /// <summary>The window title that the program has set, or "".</summary>
    public string Title => state.Title;

    /// <summary>Each visible row from the top, without the blanks at its end.</summary>
    public IReadOnlyList<string> Rows =>
        field ??= Array.AsReadOnly(state.Grid.Select(row => LineJoiner.Join([row])).ToArray());

    /// <summary>The visible rows, with wrapped ones joined and "\n" between lines. No line ends in a blank, and the text ends in no "\n".</summary>
    public string Text => field ??= LineJoiner.Join(state.Grid);

    /// <summary>As <see cref="Text"/>, with the scrollback before it.</summary>
    public string FullText => field ??= LineJoiner.Join(state.Scrollback.Read(Size.Columns).Concat(state.Grid));

    /// <summary>A visible cell.</summary>
    /// <param name="position">Its place.</param>
    /// <exception cref="ArgumentOutOfRangeException">The place is not on the screen.</exception>
    public ScreenCell this[ScreenPosition position] => state.Grid[Checked(position, Size).Row][position.Column];

    /// <summary>The first cell of the first appearance of <paramref name="text"/> in <see cref="Text"/>, or null if there is none.</summary>
    /// <param name="text">The exact text.</param>
    public ScreenPosition? Find(string text)
    {
        ArgumentNullException.ThrowIfNull(text);
        return Text.IndexOf(text, StringComparison.Ordinal) is >= 0 and int index
            ? LineJoiner.Locate(state.Grid, index)
            : null;
    }

    /// <summary>
    /// Output that brings a new terminal of this size to this state: the scrollback, both screens, the cursor, the pen,
    /// the margins and the modes. The rest of the program's output can follow it, even from the middle of a sequence.
    /// </summary>
    public string ToAnsi() => AnsiWriter.Write(state) + unfinished;

    /// <summary>A picture of the visible screen, with its colours and the cursor. What the screen says stays text in it.</summary>
    public string ToSvg() => SvgWriter.Write(state);

    /// <summary>The same as <see cref="Text"/>.</summary>
    public override string ToString() => Text;

    internal static ScreenPosition Checked(ScreenPosition position, WindowSize size) =>
        (uint)position.Column < size.Columns && (uint)position.Row < size.Rows
            ? position
            : throw new ArgumentOutOfRangeException(
                nameof(position),
                position,
                $"The screen has columns 0 to {size.Columns - 1} and rows 0 to {size.Rows - 1}."
            );
}

namespace Pty.Core.Terminals;

/// <summary>A terminal's reader that keeps its screen and answers the program's questions.</summary>
internal interface IOutputWatch
{
    /// <summary>A timestamp.</summary>
    long LastOutput { get; }

    /// <summary>Reads all that was written before the call. False if the output is being held back.</summary>
    bool TryCatchUp();

    ScreenLook Look();
}

/// <summary>What of a screen can ask a question.</summary>
/// <param name="Rows">Each row from the top, without the blanks at its end.</param>
/// <param name="CursorRow">The index of the cursor's.</param>
/// <param name="BeforeCursor">The line up to the cursor, with the row above if it has wrapped from that.</param>
internal sealed record ScreenLook(IReadOnlyList<string> Rows, int CursorRow, string BeforeCursor)
{
    public static ScreenLook Blank { get; } = new([""], 0, "");

    public bool IsAlternate { get; init; }

    public bool HidesCursor { get; init; }

    /// <summary>Whether the cell before the cursor is in inverse video, as a pager's prompt is.</summary>
    public bool IsCursorAfterInverse { get; init; }

    /// <summary>Whether bracketed paste is on. A line editor has it on for just as long as it edits.</summary>
    public bool TakesPastes { get; init; }

    /// <summary>Whether a synchronised update is open.</summary>
    public bool IsUpdating { get; init; }

    public bool ShowsTheSameAs(ScreenLook other) =>
        CursorRow == other.CursorRow && BeforeCursor == other.BeforeCursor && Rows.SequenceEqual(other.Rows);
}

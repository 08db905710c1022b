namespace Pty.Core.Input;

/// <summary>The reader of a pty's output, where it keeps a screen and replies to terminal queries.</summary>
internal interface IScreenSource
{
    /// <summary>The Stopwatch timestamp of the last output.</summary>
    long LastOutput { get; }

    /// <summary>Reads all output that was written before the call. False if backpressure prevents that.</summary>
    bool TryCatchUp();

    ScreenSample SampleScreen();
}

/// <summary>The parts of a screen that show whether there is a prompt.</summary>
/// <param name="Rows">Each row from the top, without the blanks at its end.</param>
/// <param name="CursorRow">The index of the cursor's row.</param>
/// <param name="BeforeCursor">The line up to the cursor, with the row above if it has wrapped from that.</param>
internal sealed record ScreenSample(IReadOnlyList<string> Rows, int CursorRow, string BeforeCursor)
{
    public static ScreenSample Blank { get; } = new([""], 0, "");

    public bool IsAlternate { get; init; }

    public bool HidesCursor { get; init; }

    /// <summary>Whether the cell before the cursor is in inverse video, as a pager's prompt is.</summary>
    public bool IsCursorAfterInverse { get; init; }

    /// <summary>Whether bracketed paste is on. A line editor has it on for just as long as it edits.</summary>
    public bool HasBracketedPaste { get; init; }

    /// <summary>Whether a synchronised update is open.</summary>
    public bool IsUpdating { get; init; }

    public bool ShowsTheSameAs(ScreenSample other) =>
        CursorRow == other.CursorRow && BeforeCursor == other.BeforeCursor && Rows.SequenceEqual(other.Rows);
}

namespace Pty.Mcp;

/// <summary>A screen for a reader who cannot see colours.</summary>
internal static class ScreenText
{
    private const int MaxHighlights = 20;

    /// <summary>The last row with text, up to the cursor's. Null if that may be the echo of the last input.</summary>
    public static string? Prompt(ScreenSnapshot screen, string lastInput)
    {
        // The kernel drops the echo that its buffer has no room for, so that of a long input may end in any fragment.
        const int EchoBufferSize = 4096;
        string? row = screen.Rows.Take(screen.Cursor.Row + 1).LastOrDefault(row => row.Length > 0);
        bool mayBeEcho = row is not null && (lastInput.Length > EchoBufferSize || lastInput.Contains(row));
        return mayBeEcho ? null : row;
    }

    /// <summary>
    /// Whether a program has changed earlier rows of the main screen in place, as top does. Its output is then only
    /// the changed rows, which mean little without the rest.
    /// </summary>
    public static bool IsRedrawn(ScreenSnapshot? screen, ScreenSnapshot? before)
    {
        if (
            screen is not { IsAlternateScreen: false, IsCursorVisible: false }
            || before is not { IsAlternateScreen: false }
            || screen.Size != before.Size
        )
        {
            return false;
        }

        bool hasScrolled =
            screen.ScrollbackCount != before.ScrollbackCount
            || (screen.ScrollbackCount > 0 && !screen.RowEquals(before, -1));
        return !hasScrolled && Enumerable.Range(0, before.Cursor.Row).Any(row => !screen.RowEquals(before, row));
    }

    public static string Of(ScreenSnapshot screen)
    {
        List<string> lines = [.. screen.Rows];
        int used = lines.FindLastIndex(row => row.Length > 0) + 1;
        lines.RemoveRange(used, lines.Count - used);
        lines.Add($"cursor: row {screen.Cursor.Row + 1}, column {screen.Cursor.Column + 1}");
        lines.AddRange(
            Highlights.Of(screen).Take(MaxHighlights).Select(each => $"highlighted: row {each.Row + 1}: {each.Text}")
        );
        return string.Join('\n', lines);
    }
}

namespace Pty.Mcp;

/// <summary>A screen for a reader who cannot see colours.</summary>
internal static class ScreenText
{
    private const int MostHighlights = 20;

    public static string Of(ScreenSnapshot screen)
    {
        List<string> lines = [.. screen.Rows];
        int used = lines.FindLastIndex(row => row.Length > 0) + 1;
        lines.RemoveRange(used, lines.Count - used);
        lines.Add($"cursor: row {screen.Cursor.Row + 1}, column {screen.Cursor.Column + 1}");
        lines.AddRange(
            Highlights.Of(screen).Take(MostHighlights).Select(each => $"highlighted: row {each.Row + 1}: {each.Text}")
        );
        return string.Join('\n', lines);
    }
}

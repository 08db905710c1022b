namespace Pty.Mcp;

/// <summary>
/// What a person would see as selected: text on a bar of its own colour, or in inverse video. A panel, such as a
/// dialogue's, has its colour over several rows. A menu without bars has a pointer.
/// </summary>
internal static class Highlights
{
    // Inverse text that is shorter is a key's name in a line of help, or a drawn cursor.
    private const int ShortestInverse = 4;

    public static List<(int Row, string Text)> Of(ScreenSnapshot screen)
    {
        List<(int, string)> found = [];
        for (int row = 0; row < screen.Size.Rows; row++)
        {
            string[] texts = [.. Runs(screen, row).Where(run => IsSelected(screen, run)).Select(run => run.Text)];
            if (texts.Length > 0)
            {
                found.Add((row, string.Join(" ", texts)));
            }
        }

        return found.Count > 0 || screen.IsCursorVisible ? found : PointedRows(screen);
    }

    private static List<(int, string)> PointedRows(ScreenSnapshot screen) =>
        [
            .. screen
                .Rows.Select((text, row) => (row, text.Trim()))
                .Where(each => each.Item2 is ['>' or '❯' or '›' or '▶', ' ', ..]),
        ];

    private static bool IsSelected(ScreenSnapshot screen, Run run)
    {
        if (run.Backdrop == default || !run.Text.Any(char.IsLetterOrDigit))
        {
            return false;
        }

        bool isBar = !ContinuesIn(screen, run, run.Row - 1) && !ContinuesIn(screen, run, run.Row + 1);
        return isBar || (run.Backdrop.IsInverse && run.Text.Length >= ShortestInverse);
    }

    /// <summary>Whether most of the cells beside the run, in that row, have its colour.</summary>
    private static bool ContinuesIn(ScreenSnapshot screen, Run run, int row) =>
        row >= 0
        && row < screen.Size.Rows
        && Enumerable.Range(run.Start, run.Length).Count(column => BackdropAt(screen, column, row) == run.Backdrop)
            > run.Length / 2;

    private static IEnumerable<Run> Runs(ScreenSnapshot screen, int row)
    {
        for (int start = 0, end; start < screen.Size.Columns && screen.Rows[row].Length > 0; start = end)
        {
            Backdrop backdrop = BackdropAt(screen, start, row);
            end = start + 1;
            while (end < screen.Size.Columns && BackdropAt(screen, end, row) == backdrop)
            {
                end++;
            }

            IEnumerable<string> cells = Enumerable
                .Range(start, end - start)
                .Select(column => screen[new(column, row)].Text);
            yield return new Run(row, start, end - start, backdrop, string.Concat(cells).Trim());
        }
    }

    private static Backdrop BackdropAt(ScreenSnapshot screen, int column, int row)
    {
        ScreenCell cell = screen[new ScreenPosition(column, row)];
        bool isInverse = cell.Styles.HasFlag(CellStyles.Inverse);
        return new Backdrop(isInverse ? cell.Foreground : cell.Background, isInverse);
    }

    private readonly record struct Backdrop(CellColor Colour, bool IsInverse);

    private sealed record Run(int Row, int Start, int Length, Backdrop Backdrop, string Text);
}

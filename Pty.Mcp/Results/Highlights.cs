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
        if (run.Ground == default || !run.Text.Any(char.IsLetterOrDigit))
        {
            return false;
        }

        bool isBar = !GoesOn(screen, run, run.Row - 1) && !GoesOn(screen, run, run.Row + 1);
        return isBar || (run.Ground.IsInverse && run.Text.Length >= ShortestInverse);
    }

    /// <summary>Whether most of the cells beside the run, in that row, have its colour.</summary>
    private static bool GoesOn(ScreenSnapshot screen, Run run, int row) =>
        row >= 0
        && row < screen.Size.Rows
        && Enumerable.Range(run.Start, run.Length).Count(column => GroundAt(screen, column, row) == run.Ground)
            > run.Length / 2;

    private static IEnumerable<Run> Runs(ScreenSnapshot screen, int row)
    {
        for (int start = 0, end; start < screen.Size.Columns && screen.Rows[row].Length > 0; start = end)
        {
            Ground ground = GroundAt(screen, start, row);
            end = start + 1;
            while (end < screen.Size.Columns && GroundAt(screen, end, row) == ground)
            {
                end++;
            }

            IEnumerable<string> cells = Enumerable
                .Range(start, end - start)
                .Select(column => screen[new(column, row)].Text);
            yield return new Run(row, start, end - start, ground, string.Concat(cells).Trim());
        }
    }

    private static Ground GroundAt(ScreenSnapshot screen, int column, int row)
    {
        ScreenCell cell = screen[new ScreenPosition(column, row)];
        bool isInverse = cell.Styles.HasFlag(CellStyles.Inverse);
        return new Ground(isInverse ? cell.Foreground : cell.Background, isInverse);
    }

    private readonly record struct Ground(CellColor Colour, bool IsInverse);

    private sealed record Run(int Row, int Start, int Length, Ground Ground, string Text);
}

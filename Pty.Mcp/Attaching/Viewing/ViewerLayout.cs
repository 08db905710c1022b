namespace Pty.Mcp;

/// <summary>What a viewer knows of its session, and how that is laid out in a window of any size.</summary>
internal sealed class ViewerLayout
{
    private readonly List<CommandScreen> screens = [];
    private SessionStatus? status;

    // The corner of the part of a full screen that is in the window.
    private ScreenPosition corner;

    public long LatestNumber => screens is [.., CommandScreen last] ? last.Number : 0;

    public void Take(Update update)
    {
        status = update.Status;
        screens.RemoveAll(old => Array.Exists(update.Scenes, command => command.Number == old.Number));
        screens.AddRange(update.Scenes);
        screens.RemoveRange(0, Math.Max(0, screens.Count - CommandScreenHistory.MaxKept));
    }

    public Frame Fit(WindowSize window)
    {
        int height = window.Rows - 1;
        bool isLive = status?.Unfinished is not null;
        Frame body =
            screens is [.., { IsFullScreen: true } full] && isLive
                ? Crop(full, window.Columns, height)
                : Flow(window.Columns, height);
        string[] rows =
        [
            .. body.Rows,
            .. Enumerable.Repeat("", height - body.Rows.Length),
            StatusLine.Of(status, window.Columns),
        ];
        return new Frame(rows, isLive && screens is [.., { ShowsCursor: true }] ? body.Cursor : null);
    }

    /// <summary>
    /// Where a window begins, across or down. It shows all the text if that fits, and else the cursor.
    /// </summary>
    /// <param name="first">Where it has begun so far. It moves only if it must.</param>
    /// <param name="count">Its length.</param>
    /// <param name="text">From the first cell with text to the last.</param>
    /// <param name="cursor">The cursor's place.</param>
    /// <param name="length">The screen's length.</param>
    private static int Follow(int first, int count, (int Start, int End) text, int cursor, int length)
    {
        (int start, int end) = text.End - text.Start <= count ? text : (cursor, cursor + 1);
        bool isInSight = start >= first && end <= first + count;
        return Math.Clamp(isInSight ? first : (start + end - count) / 2, 0, Math.Max(0, length - count));
    }

    /// <summary>A full screen cannot flow, so a smaller window shows a part of it.</summary>
    private Frame Crop(CommandScreen command, int width, int height)
    {
        ScreenSnapshot screen = OffscreenRenderer.Draw(command.Rows, command.Size);
        int[] used =
        [
            .. Enumerable.Range(0, command.Size.Rows).Where(row => screen.Rows[row].Length > 0).DefaultIfEmpty(),
        ];
        int left = used.Min(row => Math.Max(0, screen.Rows[row].AsSpan().IndexOfAnyExcept(' ')));
        int right = used.Max(row => screen.Rows[row].Length);
        corner = new ScreenPosition(
            Follow(corner.Column, width, (left, right), command.Cursor.Column, command.Size.Columns),
            Follow(corner.Row, Math.Max(height, 1), (used[0], used[^1] + 1), command.Cursor.Row, command.Size.Rows)
        );
        var cursor = new ScreenPosition(command.Cursor.Column - corner.Column, command.Cursor.Row - corner.Row);
        bool isCursorInSight = (uint)cursor.Column < width && (uint)cursor.Row < height;
        IEnumerable<int> rows = Enumerable.Range(corner.Row, Math.Min(height, command.Size.Rows));
        return new Frame(
            [.. rows.Select(row => screen.RowToAnsi(corner with { Row = row }, width))],
            isCursorInSight ? cursor : null
        );
    }

    /// <summary>Each command with its output under it, as a shell would show them, down to the latest.</summary>
    private Frame Flow(int width, int height)
    {
        if (screens is not [.., CommandScreen latest])
        {
            return new Frame([], null);
        }

        // The cursor's row may lie below the last with any text.
        string[] rows =
        [
            .. latest.Rows,
            .. Enumerable.Repeat("", Math.Max(0, latest.Cursor.Row + 1 - latest.Rows.Length)),
        ];
        List<string> lines = OffscreenRenderer.Wrap([.. Heading(latest), .. rows[..latest.Cursor.Row]], width);
        List<string> fromCursor = OffscreenRenderer.Wrap(rows[latest.Cursor.Row..], width);
        int intoRow = Math.Min(latest.Cursor.Column / width, fromCursor.Count - 1);
        int belowCursor = fromCursor.Count - intoRow;
        lines.AddRange(fromCursor);
        for (int i = screens.Count - 2; i >= 0 && lines.Count < height; i--)
        {
            lines.InsertRange(0, OffscreenRenderer.Wrap([.. Heading(screens[i]), .. screens[i].Rows], width));
        }

        int cursorLine = lines.Count - belowCursor;
        int first = Math.Min(Math.Max(0, lines.Count - height), cursorLine);
        return new Frame(
            [.. lines.Skip(first).Take(height)],
            new ScreenPosition(latest.Cursor.Column % width, cursorLine - first)
        );
    }

    private static IEnumerable<string> Heading(CommandScreen command) =>
        command
            .Command.TrimEnd('\n')
            .Split('\n')
            .Select((line, i) => $"\e[1;36m{(i == 0 ? '$' : '>')}\e[39m {TextFormatting.Escape(line)}\e[m");
}

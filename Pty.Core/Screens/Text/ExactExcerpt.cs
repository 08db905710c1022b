using System.Globalization;

namespace Pty.Core.Screens;

/// <summary>
/// Fits the two ends of a long text within a limit, with a line between that says how much is missing.
/// </summary>
internal static class ExactExcerpt
{
    /// <param name="start">The text's first characters.</param>
    /// <param name="end">Its last.</param>
    /// <param name="total">Its length.</param>
    /// <param name="limit">The most characters to return.</param>
    public static (string Text, long Omitted) Of(
        ReadOnlySpan<char> start,
        ReadOnlySpan<char> end,
        long total,
        int limit
    )
    {
        // The notice may need a line ending before it too.
        int noticeRoom = Notice(total).Length + 1;
        bool hasNotice = limit >= noticeRoom;
        int room = hasNotice ? limit - noticeRoom : limit;
        start = FirstLines(start, room / 2);
        end = LastLines(end, room - start.Length);

        long omitted = total - start.Length - end.Length;
        string between = hasNotice ? Notice(omitted) : "";
        string lineEnd = hasNotice && start is [.., not '\n'] ? "\n" : "";
        return (string.Concat(start, lineEnd, between, end), omitted);
    }

    private static string Notice(long omitted) =>
        string.Create(CultureInfo.InvariantCulture, $"[... {omitted} characters omitted ...]\n");

    /// <summary>Only a line that would not fit by itself is cut.</summary>
    private static ReadOnlySpan<char> FirstLines(ReadOnlySpan<char> text, int room)
    {
        ReadOnlySpan<char> fitting = text[..Math.Min(room, text.Length)];
        int whole = fitting.LastIndexOf('\n') + 1;
        int nextLength = text[whole..].IndexOf('\n') + 1;
        return nextLength > 0 && nextLength <= room ? fitting[..whole] : Excerpt.WithWholeEnd(fitting);
    }

    private static ReadOnlySpan<char> LastLines(ReadOnlySpan<char> text, int room)
    {
        int cut = text.Length - Math.Min(room, text.Length);
        int lineStart = text[..cut].LastIndexOf('\n') + 1;
        int rest = text[cut..].IndexOf('\n') + 1;
        bool isInShortLine = lineStart < cut && rest > 0 && cut - lineStart + rest <= room;
        return isInShortLine ? text[(cut + rest)..] : Excerpt.WithWholeStart(text[cut..]);
    }
}

namespace Pty.Mcp;

/// <summary>Cuts output to the room that a result has for it.</summary>
internal static class OutputExcerpt
{
    /// <summary>
    /// The limit for a shell's own results. Each end of one that the shell has cut still fills one of ours, so the
    /// shell's own line about the cut is never shown.
    /// </summary>
    public static int ShellLimit(int maxResult) => 4 * maxResult;

    /// <summary>Whether so much of it is not UTF-8 that a model can make nothing of it.</summary>
    public static bool IsBinary(string text) => text.AsSpan().Count('\ufffd') > Math.Max(100, text.Length / 5);

    /// <summary>Its start and its end, with a remark on the lines between.</summary>
    /// <param name="text">The output.</param>
    /// <param name="firstLine">The number of the line in which it begins.</param>
    /// <param name="lastLine">The number of the line in which it ends.</param>
    /// <param name="room">The length, without the remark.</param>
    /// <param name="isEarlier">Whether another command is about to begin.</param>
    public static string Of(string text, long firstLine, long lastLine, int room, bool isEarlier)
    {
        if (text.Length <= room)
        {
            return text;
        }

        string head = TextFormatting.Start(text, room / 2);
        string tail = TextFormatting.End(text, room / 2);
        head = head.LastIndexOf('\n') is >= 0 and int last ? head[..(last + 1)] : head;
        int partLength = tail.IndexOf('\n') + 1;
        bool beginsLine = partLength > 0 && partLength < tail.Length;
        tail = beginsLine ? tail[partLength..] : tail;

        long from = firstLine + head.AsSpan().Count('\n');
        long to = lastLine - tail.AsSpan().Count('\n') - (beginsLine ? 1 : 0);
        return $"{ResultMessages.OnItsOwnLine(head, ResultMessages.LeftOut(from, Math.Max(from, to), isEarlier))}\n{tail}";
    }
}

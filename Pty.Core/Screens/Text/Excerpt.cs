namespace Pty.Core.Screens;

/// <summary>
/// Cuts a long text to its head and tail. It cuts between lines, unless a line would not fit by itself, and never inside
/// a surrogate pair. The server compiles this file too.
/// </summary>
internal static class Excerpt
{
    /// <summary>At most <paramref name="room"/> characters from the start.</summary>
    public static ReadOnlySpan<char> Head(ReadOnlySpan<char> text, int room)
    {
        ReadOnlySpan<char> fitting = text[..Math.Min(room, text.Length)];
        int wholeLines = fitting.LastIndexOf('\n') + 1;
        int nextLineLength = text[wholeLines..].IndexOf('\n') + 1;
        if (nextLineLength > 0 && nextLineLength <= room)
        {
            return fitting[..wholeLines];
        }

        return !fitting.IsEmpty && char.IsHighSurrogate(fitting[^1]) ? fitting[..^1] : fitting;
    }

    /// <summary>At most <paramref name="room"/> characters from the end.</summary>
    public static ReadOnlySpan<char> Tail(ReadOnlySpan<char> text, int room)
    {
        int cut = text.Length - Math.Min(room, text.Length);
        ReadOnlySpan<char> fitting = text[cut..];
        int beforeCut = cut - (text[..cut].LastIndexOf('\n') + 1);
        int afterCut = fitting.IndexOf('\n') + 1;
        if (beforeCut > 0 && afterCut > 0 && beforeCut + afterCut <= room)
        {
            return fitting[afterCut..];
        }

        return !fitting.IsEmpty && char.IsLowSurrogate(fitting[0]) ? fitting[1..] : fitting;
    }
}

using System.Globalization;
using System.Text;

namespace Pty.Core.Screens;

/// <summary>Unicode's grapheme clusters, as mode 2027 puts them in cells. The runtime knows where they break.</summary>
internal static class Clusters
{
    private const uint EmojiPresentation = 0xfe0f;

    /// <summary>Whether a character that has a width of its own goes on with a cluster.</summary>
    public static bool Continues(ReadOnlySpan<char> cluster, uint character)
    {
        if (character < 0x80)
        {
            return false;
        }

        Span<char> both = stackalloc char[cluster.Length + 2];
        cluster.CopyTo(both);
        int length = cluster.Length + new Rune(character).EncodeToUtf16(both[cluster.Length..]);
        return StringInfo.GetNextTextElementLength(both[..length]) == length;
    }

    /// <summary>Whether a cluster with this first character takes two cells once it has the other.</summary>
    public static bool Widens(uint first, uint added)
    {
        bool isFlag = added is >= 0x1f1e6 and <= 0x1f1ff;
        return added == EmojiPresentation
            ? CanBeEmoji(first)
            : isFlag || Widths.Of(added) == 2 || IsSkinTone(added, first);
    }

    private static bool IsSkinTone(uint added, uint first) => added is >= 0x1f3fb and <= 0x1f3ff && CanBeEmoji(first);

    /// <summary>A keycap's character, or a pictograph, which alone can be joined to another.</summary>
    private static bool CanBeEmoji(uint character)
    {
        if (character is '#' or '*' or (>= '0' and <= '9'))
        {
            return true;
        }

        return character >= 0x80 && Continues("\U0001f600\u200d", character);
    }
}

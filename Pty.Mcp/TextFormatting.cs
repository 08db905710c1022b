using System.Globalization;
using System.Text;

namespace Pty.Mcp;

/// <summary>Puts text that came from outside into a message.</summary>
internal static class TextFormatting
{
    /// <summary>One line that shows what it holds, of about this length at most.</summary>
    public static string Abbreviate(string text, int length = 200) =>
        text.Length <= length ? Escape(text) : $"{Escape(Excerpt.Head(text, length).ToString())}...";

    /// <summary>With an escape for each character that acts on a terminal, or turns the text around.</summary>
    public static string Escape(string text)
    {
        var shown = new StringBuilder();
        foreach (char character in text)
        {
            _ = character switch
            {
                '\n' => shown.Append(@"\n"),
                '\t' => shown.Append(@"\t"),
                _ when IsUnseen(character) => shown.Append(CultureInfo.InvariantCulture, $@"\u{(int)character:x4}"),
                _ => shown.Append(character),
            };
        }

        return shown.ToString();
    }

    /// <summary>As one word for bash.</summary>
    public static string QuoteForBash(string text)
    {
        if (text.Length > 0 && text.All(each => char.IsAsciiLetterOrDigit(each) || "/._-".Contains(each)))
        {
            return text;
        }

        return text.Any(IsUnseen)
            ? $"$'{string.Concat(Encoding.UTF8.GetBytes(text).Select(Escaped))}'"
            : $"'{text.Replace("'", @"'\''")}'";

        static string Escaped(byte value) =>
            char.IsAsciiLetterOrDigit((char)value) ? $"{(char)value}" : $@"\x{value:x2}";
    }

    private static bool IsUnseen(char character) =>
        char.GetUnicodeCategory(character) is UnicodeCategory.Control or UnicodeCategory.Format;
}

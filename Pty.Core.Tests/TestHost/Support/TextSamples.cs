using System.Text;

namespace Pty.Core.TestHost;

/// <summary>Random text that draws nothing, with and without colours.</summary>
public static class TextSamples
{
    private static readonly string[] Ordinary =
    [
        "a",
        "word",
        "0123456789abcdef",
        " ",
        "   ",
        "\t",
        "\t\t",
        "\n",
        "\n",
        "\n\n",
        "\r\n",
        " \n",
        "\t\n",
        "\ufeff",
        "é",
        "e\u0301",
        "世",
        "界界",
        "😀",
        "👨‍👩‍👧",
    ];

    private static readonly string[] Odd =
    [
        "\0",
        "\a",
        "\f",
        "\v",
        "\f\n",
        "\x0e",
        "\x0f",
        "\x18",
        "\x7f",
        "\u0085",
        "\u0301",
        "\u2028",
        "\ufffd",
        "\U000e0100",
    ];

    private static readonly string[] Colours =
    [
        "\e[m",
        "\e[1;31m",
        "\e[41m",
        "\e[38;5;208m",
        "\e(B\e[m",
        "\e]0;title\a",
        "\e]8;;https://example.org\e\\",
        "\e]8;;\e\\",
    ];

    /// <summary>A text, and the same with colours, titles and links between its characters.</summary>
    public static (string Plain, string Coloured) Next(Random random, bool withOdd = true)
    {
        var plain = new StringBuilder();
        var coloured = new StringBuilder();
        bool hasColours = random.Next(2) == 0;
        for (int count = random.Next(120); count > 0; count--)
        {
            string piece = withOdd && random.Next(8) == 0 ? Pick(Odd) : Pick(Ordinary);
            int times = random.Next(60) == 0 ? random.Next(withOdd ? 900 : 200) : 1;
            foreach (Rune character in string.Concat(Enumerable.Repeat(piece, times)).EnumerateRunes())
            {
                plain.Append(character.ToString());
                coloured.Append(hasColours && random.Next(10) == 0 ? Pick(Colours) : "").Append(character.ToString());
            }
        }

        return (plain.ToString(), coloured.ToString());

        string Pick(string[] choices) => choices[random.Next(choices.Length)];
    }

    public static WindowSize Size(Random random) =>
        random.Next(2) == 0 ? OutputSamples.Size(random) : new WindowSize(random.Next(1, 200), random.Next(1, 60));

    /// <summary>What a master gives for it.</summary>
    public static byte[] OnTerminal(string text) => Encoding.UTF8.GetBytes(text.Replace("\n", "\r\n"));
}

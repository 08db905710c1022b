using System.Text;

namespace Pty.Core.TestHost;

/// <summary>Random terminal output: mostly text and sequences that mean something, with numbers to suit a small screen.</summary>
public static class OutputSamples
{
    // ¤ stands for a number, and ± for h or l.
    private static readonly string[] Pieces =
    [
        "a",
        "bc",
        "hello ",
        "  ",
        "q",
        "0123456789abcdef",
        "é",
        "e\u0301",
        "\u0301",
        "世",
        "界界",
        "😀",
        "<&>\"",
        "\uffff",
        "\u0085",
        "\r",
        "\n",
        "\r\n",
        "\r\n",
        "\b",
        "\t",
        "\v",
        "\a",
        "\0",
        "\x7f",
        "\x0e",
        "\x0f",
        "\x18",
        "\e6",
        "\e7",
        "\e8",
        "\e9",
        "\eD",
        "\eE",
        "\eH",
        "\eM",
        "\eN",
        "\el",
        "\em",
        "\en",
        "\e=",
        "\e(0",
        "\e(B",
        "\e)0",
        "\e*A",
        "\e#8",
        "\ec",
        "\e",
        "\e[¤@",
        "\e[¤A",
        "\e[¤B",
        "\e[¤C",
        "\e[¤D",
        "\e[¤E",
        "\e[¤F",
        "\e[¤G",
        "\e[¤;¤H",
        "\e[¤;¤H",
        "\e[¤I",
        "\e[¤J",
        "\e[K",
        "\e[¤K",
        "\e[¤L",
        "\e[¤M",
        "\e[¤P",
        "\e[¤S",
        "\e[¤T",
        "\e[¤X",
        "\e[¤Z",
        "\e[¤a",
        "\e[¤b",
        "x\e[¤b",
        "世\e[¤b",
        "\e[¤d",
        "\e[¤e",
        "\e[¤g",
        "\e[¤;¤r",
        "\e[r",
        "\e[s",
        "\e[u",
        "\e[?69h\e[¤;¤s",
        "\e[¤ @",
        "\e[¤ A",
        "\e[¤'}",
        "\e[¤'~",
        "\e[¤ q",
        "\e[!p",
        "\e[¤\n;¤H",
        "\e[¤;¤",
        "\e[m",
        "\e[¤m",
        "\e[3¤m",
        "\e[4¤m",
        "\e[10¤m",
        "\e[38;5;¤m",
        "\e[48;2;¤;¤;¤m",
        "\e[38:2::¤:¤:¤m",
        "\e[4:¤m",
        "\e[4±",
        "\e[20±",
        "\e[?1±",
        "\e[?3±",
        "\e[?5±",
        "\e[?6±",
        "\e[?7±",
        "\e[?25±",
        "\e[?40±",
        "\e[?45±",
        "\e[?47±",
        "\e[?69±",
        "\e[?1000±",
        "\e[?1002±",
        "\e[?1006±",
        "\e[?1047±",
        "\e[?1048±",
        "\e[?1049±",
        "\e[?2004±",
        "\e[?2026±",
        "\e]0;tïtle €¤\a",
        "\e]2;¤\e\\",
        "\e]0;x\u009c",
        "\e[22t",
        "\e[23t",
        "\e]4;¤;rgb:¤/¤/¤\a",
        "\e]104\a",
        "\e]11;rgb:¤/0/0\a",
        "\e]11;?\a",
        "\ePq¤\a\e\\",
        "\e_G",
        "\e[6n",
        "\e[c",
        "\e[?7$p",
        "\e[18t",
    ];

    public static WindowSize Size(Random random) =>
        random.Next(20) == 0 ? new(80, 24) : new(random.Next(1, 13), random.Next(1, 7));

    public static byte[] Next(Random random, int mostPieces = 60)
    {
        List<byte> output = [];
        for (int count = random.Next(mostPieces + 1); count > 0; count--)
        {
            output.AddRange(
                random.Next(40) == 0
                    ? [(byte)random.Next(256)]
                    : Encoding.UTF8.GetBytes(string.Concat(Pieces[random.Next(Pieces.Length)].Select(Fill)))
            );
        }

        return [.. output];

        string Fill(char c) =>
            c switch
            {
                '¤' => random.Next(30) switch
                {
                    0 => "99999999999",
                    1 or 2 or 3 => "",
                    int number => $"{number % 9}",
                },
                '±' => random.Next(2) == 0 ? "h" : "l",
                _ => c.ToString(),
            };
    }
}

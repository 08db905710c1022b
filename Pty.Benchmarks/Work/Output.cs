using System.Text;

namespace Pty.Benchmarks;

/// <summary>Four kinds of a program's output, the same on every run.</summary>
internal static class Output
{
    public const int ReadSize = 4096;
    public const int Reads = 256;

    private static readonly string[] Words =
        "the a of request worker compiled project file connection closed after retry cache miss for key started in took bytes from queue".Split(
            ' '
        );

    public static ReadOnlyMemory<byte> Read(byte[] output, int index) => output.AsMemory(index * ReadSize, ReadSize);

    public static byte[] LogLines() =>
        Fill(random =>
            $"2024-01-01 12:{random.Next(60):00}:{random.Next(60):00} INFO  {Some(random, 3, 10, () => Word(random) + " ")}{random.Next(10000)}\r\n"
        );

    public static byte[] ColouredWords() =>
        Fill(random =>
            Some(random, 5, 12, () =>
                $"\e[{(random.Next(3) == 0 ? $"38;5;{random.Next(256)}" : $"{random.Next(2)};{random.Next(31, 38)}")}m{Word(random)}\e[0m "
            ) + "\r\n"
        );

    public static byte[] WideText() => Fill(random => Some(random, 4, 10, () => random.Next(8) switch
                {
                    0 => $"{Word(random)} ",
                    1 => $"{char.ConvertFromUtf32(random.Next(0x1f600, 0x1f640))} ",
                    2 or 3 => Some(random, 2, 6, () => $"{(char)random.Next(0x3041, 0x3094)}"),
                    _ => Some(random, 2, 6, () => $"{(char)random.Next(0x4e00, 0x9fa0)}"),
                }) + "\r\n");

    public static byte[] Redraws() =>
        Fill(random =>
            $"\e[{random.Next(1, 25)};{random.Next(1, 41)}H\e[{(random.Next(4) == 0 ? 7 : 0)};{random.Next(31, 38)}m{random.Next(100000), 6} {Some(random, 1, 4, () => Word(random) + " ")}\e[m\e[K"
        );

    private static string Word(Random random) => Words[random.Next(Words.Length)];

    private static string Some(Random random, int least, int most, Func<string> next) =>
        string.Concat(Enumerable.Range(0, random.Next(least, most)).Select(_ => next()));

    // It ends in blanks and not in half a sequence, so that it can be written again and again.
    private static byte[] Fill(Func<Random, string> next)
    {
        var random = new Random(Seed: 1);
        byte[] output = new byte[Reads * ReadSize];
        Span<byte> rest = output;
        while (Encoding.UTF8.TryGetBytes(next(random), rest, out int count))
        {
            rest = rest[count..];
        }

        rest.Fill((byte)' ');
        return output;
    }
}

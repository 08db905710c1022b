using System.Globalization;

namespace Pty.Core.Screens;

/// <summary>
/// What the 256 indexed colours and the terminal's own three look like, as 0xRRGGBB. A change makes a new palette.
/// </summary>
internal sealed class Palette(int[]? colours)
{
    public const int Foreground = 256;
    public const int Background = 257;
    public const int Cursor = 258;
    public const int Count = 259;

    /// <summary>xterm's colours, light on black.</summary>
    public static Palette Default { get; } = new(null);

    private static ReadOnlySpan<int> Basic =>
        [
            0x000000,
            0xcd0000,
            0x00cd00,
            0xcdcd00,
            0x0000ee,
            0xcd00cd,
            0x00cdcd,
            0xe5e5e5,
            0x7f7f7f,
            0xff0000,
            0x00ff00,
            0xffff00,
            0x5c5cff,
            0xff00ff,
            0x00ffff,
            0xffffff,
        ];

    public ScreenTheme Theme => field ??= new ScreenTheme { Colours = this };

    public int this[int index] =>
        colours?[index]
        ?? index switch
        {
            < 16 => Basic[index],
            < 232 => (Level((index - 16) / 36) << 16) | (Level((index - 16) / 6 % 6) << 8) | Level((index - 16) % 6),
            < 256 => (8 + (10 * (index - 232))) * 0x010101,
            Background => Basic[0],
            _ => Basic[7],
        };

    /// <summary>
    /// Reads rgb:R/G/B or #RGB, with one to four hexadecimal digits for each part. Colours' names are not known.
    /// </summary>
    public static int? Parse(ReadOnlySpan<byte> text)
    {
        bool scaled = text.StartsWith("rgb:"u8);
        if (!scaled && !(text.StartsWith("#"u8) && text.Length % 3 == 1))
        {
            return null;
        }

        text = text[(scaled ? 4 : 1)..];
        int colour = 0;
        for (int left = 3; left > 0; left--)
        {
            bool endsInSlash = scaled && left > 1;
            int digits = endsInSlash ? text.IndexOf((byte)'/') : text.Length / left;
            if (digits is < 1 or > 4)
            {
                return null;
            }

            if (!int.TryParse(text[..digits], NumberStyles.AllowHexSpecifier, null, out int part))
            {
                return null;
            }

            long sixteenBits = scaled ? part * 0xffffL / ((1 << (4 * digits)) - 1) : part << (16 - (4 * digits));
            colour = (colour << 8) | (int)(sixteenBits >> 8);
            text = text[(endsInSlash ? digits + 1 : digits)..];
        }

        return colour;
    }

    public Palette With(int index, int colour) =>
        this[index] == colour ? this : Create(i => i == index ? colour : this[i]);

    /// <summary>A palette that takes each colour from the one chosen for its index.</summary>
    public static Palette Combine(Func<int, Palette> choose) => Create(index => choose(index)[index]);

    public static Palette Create(Func<int, int> colourAt) => new([.. Enumerable.Range(0, Count).Select(colourAt)]);

    private static int Level(int step) => step == 0 ? 0 : 55 + (40 * step);
}

namespace Pty.Core.Screens;

internal sealed partial class Xterm
{
    private const int LastSimpleCode = 107;

    // What each code that stands alone keeps of a pen, and what it adds. A table has no branch to mispredict.
    private static readonly (ulong Kept, ulong Added)[] Effects = ListEffects();

    private static (ulong Kept, ulong Added)[] ListEffects()
    {
        var effects = new (ulong Kept, ulong Added)[LastSimpleCode + 1];
        for (int code = 0; code < effects.Length; code++)
        {
            effects[code] = (Apply(new Pen(ulong.MaxValue), code).Bits, Apply(default, code).Bits);
        }

        return effects;
    }

    private static Pen WithEffect(Pen pen, int code) =>
        code <= LastSimpleCode ? new Pen((pen.Bits & Effects[code].Kept) | Effects[code].Added) : pen;

    /// <summary>
    /// Reads 5;index or 2;red;green;blue, and returns how many numbers that took. With colons, a colour space may come
    /// before red.
    /// </summary>
    private static int ReadColour(ReadOnlySpan<int> numbers, bool colons, out CellColor? colour)
    {
        int wanted = numbers switch
        {
            [5, ..] => 2,
            [2, _, _, _, _, ..] when colons => 5,
            [2, ..] => 4,
            _ => 1,
        };
        int length = Math.Min(numbers.Length, wanted);
        colour = numbers[..length] switch
        {
            [5, <= 255 and int index] => CellColor.FromIndex((byte)index),
            [2, .., <= 255 and int red, <= 255 and int green, <= 255 and int blue] => CellColor.FromRgb(
                (byte)red,
                (byte)green,
                (byte)blue
            ),
            _ => null,
        };
        return length;
    }

    private static Pen Apply(Pen pen, int code) =>
        code switch
        {
            0 => default,
            1 => pen.With(CellStyles.Bold),
            2 => pen.With(CellStyles.Faint),
            3 => pen.With(CellStyles.Italic),
            4 or 21 => pen.With(CellStyles.Underline),
            5 or 6 => pen.With(CellStyles.Blink),
            7 => pen.With(CellStyles.Inverse),
            8 => pen.With(CellStyles.Hidden),
            9 => pen.With(CellStyles.Strikethrough),
            22 => pen.Without(CellStyles.Bold | CellStyles.Faint),
            23 => pen.Without(CellStyles.Italic),
            24 => pen.Without(CellStyles.Underline),
            25 => pen.Without(CellStyles.Blink),
            27 => pen.Without(CellStyles.Inverse),
            28 => pen.Without(CellStyles.Hidden),
            29 => pen.Without(CellStyles.Strikethrough),
            >= 30 and <= 37 => pen with { Foreground = CellColor.FromIndex((byte)(code - 30)) },
            39 => pen with { Foreground = default },
            >= 40 and <= 47 => pen with { Background = CellColor.FromIndex((byte)(code - 40)) },
            49 => pen with { Background = default },
            >= 90 and <= 97 => pen with { Foreground = CellColor.FromIndex((byte)(code - 90 + 8)) },
            >= 100 and <= 107 => pen with { Background = CellColor.FromIndex((byte)(code - 100 + 8)) },
            _ => pen,
        };

    /// <summary>SGR</summary>
    private void SetStyles(ControlSequence sequence)
    {
        ReadOnlySpan<int> numbers = sequence.Parameters;
        Pen pen = cursor.Pen;
        for (int i = 0; i < numbers.Length; i++)
        {
            int code = numbers[i];
            int parts = sequence.PartsAfter(i);

            // 58 is the underline's colour, which is not kept.
            if (code is 38 or 48 or 58)
            {
                ReadOnlySpan<int> following = parts > 0 ? numbers.Slice(i + 1, parts) : numbers[(i + 1)..];
                parts = Math.Max(parts, ReadColour(following, colons: parts > 0, out CellColor? colour));
                pen = code switch
                {
                    38 when colour is not null => pen with { Foreground = colour.Value },
                    48 when colour is not null => pen with { Background = colour.Value },
                    _ => pen,
                };
            }
            else if (parts == 0)
            {
                pen = WithEffect(pen, code);
            }
            else if (code == 4)
            {
                // Its part is the underline's shape, of which 0 is none.
                pen = numbers[i + 1] == 0 ? pen.Without(CellStyles.Underline) : pen.With(CellStyles.Underline);
            }

            i += parts;
        }

        cursor.Pen = pen;
    }
}

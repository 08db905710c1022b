namespace Pty.Core.Screens;

internal sealed partial class Xterm
{
    /// <summary>Reads 5;index or 2;red;green;blue, and returns how many numbers that took. With colons, a colour space may come before red.</summary>
    private static int ReadColour(ReadOnlySpan<int> numbers, bool colons, out CellColor? colour)
    {
        int length = Math.Min(
            numbers.Length,
            numbers switch
            {
                [5, ..] => 2,
                [2, ..] => colons && numbers.Length > 4 ? 5 : 4,
                _ => 1,
            }
        );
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
            (int code, int parts) = (numbers[i], 0);
            while (sequence.IsPart(i + 1 + parts))
            {
                parts++;
            }

            // 58 is the underline's colour, which is not kept.
            if (code is 38 or 48 or 58)
            {
                int length = ReadColour(
                    parts > 0 ? numbers.Slice(i + 1, parts) : numbers[(i + 1)..],
                    parts > 0,
                    out CellColor? read
                );
                pen =
                    read is not { } colour || code == 58 ? pen
                    : code == 38 ? pen with { Foreground = colour }
                    : pen with { Background = colour };
                parts = Math.Max(parts, length);
            }
            else if (parts == 0 || code == 4)
            {
                pen = Apply(pen, parts > 0 && numbers[i + 1] == 0 ? 24 : code);
            }

            i += parts;
        }

        cursor.Pen = pen;
    }
}

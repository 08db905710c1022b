using Pty.Core.Screens;
using Wcwidth;
using static Pty.Core.Tests.Screens.Emulated;

namespace Pty.Core.Tests.Screens;

[CancelAfter(60_000)]
public class StyleTests
{
    [TestCase("31;102", "index 1", "index 10")]
    [TestCase("38;5;200;48;5;0", "index 200", "index 0")]
    [TestCase("38:5:200", "index 200", "default")]
    [TestCase("38;2;255;128;0;44", "#ff8000", "index 4")]
    [TestCase("38:2::255:128:0;48:2:0:0:0", "#ff8000", "#000000")]
    [TestCase("31;41;39;49", "default", "default")]
    [TestCase("31;38;5;256", "index 1", "default")]
    [TestCase("58;2;31;32;33;58:5:34", "default", "default")]
    [TestCase("31;;42", "default", "index 2")]
    public void Colours_are_read_in_every_spelling(string codes, string foreground, string background)
    {
        ScreenCell cell = Screen($"\e[{codes}mx")[default];

        Assert.That(
            $"{cell.Foreground}/{cell.Background}/{cell.Styles}",
            Is.EqualTo($"{foreground}/{background}/None")
        );
    }

    [TestCase("1;2;3;4;5;7;8;9", (CellStyles)255)]
    [TestCase("1;2;3;4;5;7;8;9;22;23;24;25;27;28;29", CellStyles.None)]
    [TestCase("4:3", CellStyles.Underline)]
    [TestCase("4;4:0;9", CellStyles.Strikethrough)]
    [TestCase("1;0;7", CellStyles.Inverse)]
    public void Styles_are_set_and_reset(string codes, CellStyles styles) =>
        Assert.That(Screen($"\e[{codes}mx")[default].Styles, Is.EqualTo(styles));

    [Test]
    public void Erasing_leaves_the_background_colour_alone(
        [Values("\e[K", "\e[2J", "\e[9X", "\e[9@", "\e[9P", "\e[L", "\e[4M", "\eM", "\e[4S")] string erase
    ) =>
        Assert.That(
            Screen($"0123456789\r\e[1;31;44m{erase}")[new(5, 0)],
            Is.EqualTo(new ScreenCell(" ", 1, default, CellColor.FromIndex(4), CellStyles.None))
        );

    [Test]
    public void A_colour_is_of_one_kind() =>
        Assert.That(
            ((CellColor[])[default, CellColor.FromIndex(0), CellColor.FromRgb(1, 2, 3)]).Select(colour =>
                $"{colour.Index}/{colour.Rgb}"
            ),
            Is.EqualTo((string[])["/", "0/", "/(1, 2, 3)"])
        );

    [Test]
    public void A_wide_character_takes_two_cells() =>
        Assert.That(
            Screen("世e\u0301").Cells(0).Take(4).Select(cell => (cell.Text, cell.Width)),
            Is.EqualTo(((string, int)[])[("世", 2), ("", 0), ("e\u0301", 1), (" ", 1)])
        );

    [Test]
    public void The_widths_are_those_of_the_Wcwidth_package() =>
        Assert.That(
            Enumerable
                .Range(0, 0x110000)
                .Where(character => Widths.Of((uint)character) != UnicodeCalculator.GetWidth(character)),
            Is.Empty,
            "Run tools/widths.cs."
        );

    [Test]
    public void The_picture_has_the_colours_and_the_cursor()
    {
        string picture = Screen("\e]4;1;rgb:12/34/56\a\e[31;48;2;1;2;3m<b>").ToSvg();

        Assert.That(
            picture,
            Does.Contain("fill=\"#123456\">&lt;b&gt;<")
                .And.Contain("width=\"27\" height=\"17\" fill=\"#010203\"")
                .And.Contain("\"cursor\" x=\"35\"")
        );
        Assert.That(Screen("\e[?25l").ToSvg(), Does.Not.Contain("cursor"));
    }
}

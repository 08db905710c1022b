using static Pty.Core.Tests.Screens.Emulated;

namespace Pty.Core.Tests.Screens;

/// <summary>Characters of several code points.</summary>
[CancelAfter(60_000)]
public class GraphemeClusterTests
{
    private const string Family = "👨\u200d👩\u200d👧";
    private const string Heart = "❤\ufe0f";

    [TestCase(Family + Heart, 7, 4)]
    [TestCase("🇩🇪🇪🇸", 4, 4)]
    [TestCase("1\ufe0f\u20e3", 1, 2)]
    [TestCase("a\ufe0fe\u0301", 2, 2)]
    [TestCase("👩🏽\u200d❤\ufe0f\u200d💋\u200d👨🏿", 7, 2)]
    public void Under_mode_2027_a_cluster_is_one_cell(string text, int without, int with)
    {
        ScreenSnapshot joined = Screen($"\e[?2027h{text}", 20);

        Assert.That(
            (Screen(text, 20).Cursor.Column, joined.Cursor.Column, joined.Text),
            Is.EqualTo((without, with, text))
        );
    }

    [Test]
    public void A_cluster_that_grows_at_the_edge_moves_to_the_next_row()
    {
        ScreenSnapshot screen = Screen($"\e[?2027h123456789{Heart}!");

        Assert.That((screen.Shown(), screen.Text), Is.EqualTo(($"123456789|{Heart}!", $"123456789{Heart}!")));
    }

    [TestCase("\e[?7l12345678\U0001f1e9é\U0001f1e9", TestName = "{m}(over the last column)")]
    [TestCase("\e[2;1H\U0001f1e9\e[?69h\e[2;4s\e[1;4Hx\U0001f1e9", TestName = "{m}(wrapped to a margin)")]
    public void A_replay_keeps_apart_what_only_looks_like_one_cluster(string output)
    {
        ScreenSnapshot original = Screen($"\e[?2027h{output}");
        ScreenSnapshot replayed = Screen(original.ToAnsi());

        Assert.That(original.Cells(original.Cursor.Row).Count(cell => cell.Text == "\U0001f1e9"), Is.EqualTo(2));
        Assert.That(replayed.Cells(original.Cursor.Row), Is.EqualTo(original.Cells(original.Cursor.Row)));
    }

    [Test]
    public void A_soft_reset_stops_joining() =>
        Assert.That(Screen($"\e[?2027h\e[!p{Heart}").Cursor, Is.EqualTo(Screen(Heart).Cursor));

    [TestCase(0, 99, "a\e[0;31m世界\e[0mb")]
    [TestCase(2, 2, "\e[0;31m  \e[0m")]
    [TestCase(3, 2, "\e[0;31m界\e[0m")]
    [TestCase(7, 2, "")]
    public void Part_of_a_row_has_its_colours_and_no_other_sequence(int column, int count, string drawn) =>
        Assert.That(
            Screen("\e]2;title\aa\e[31m世界\e[m\e]8;;file:///\ab").RowToAnsi(new ScreenPosition(column, 0), count),
            Is.EqualTo(drawn)
        );

    [Test]
    public void A_cluster_is_cut_at_its_limit() =>
        Assert.That(Screen($"\e[?2027he{new string('\u0301', 100)}")[default].Text, Has.Length.EqualTo(16));

    [TestCase("é", "e\u0301")]
    [TestCase("ệ", "e\u0302\u0323")]
    [TestCase("한", "\u1112\u1161\u11ab")]
    [TestCase("が", "か\u3099")]
    public void A_text_is_found_composed_or_decomposed(string composed, string decomposed)
    {
        Require.Normalization();
        Assert.That(Screen($"é x{decomposed}y").Find($"x{composed}y"), Is.EqualTo(new ScreenPosition(2, 0)));
        Assert.That(Screen($"é x{composed}y").Find($"x{decomposed}y"), Is.EqualTo(new ScreenPosition(2, 0)));
    }

    [Test]
    public void A_part_of_a_composed_character_is_not_found() => Assert.That(Screen("ñé").Find("ñe"), Is.Null);

    [Test]
    public async Task A_real_renderer_draws_every_cell_in_its_column()
    {
        Require.Program("rsvg-convert");
        using var folder = new TempFolder();
        string picture = Screen($"\e[?25l世界世界é{new string('i', 40)}█\r\n\e[50G█", 60, 2).ToSvg();
        string[] convert = ["rsvg-convert", "--format=svg", folder.Write("screen.svg", picture)];

        // Its own SVG has each run's outline at the place where it was drawn. The last two are the blocks.
        (_, string drawn, _) = await HostProcess.CaptureAsync(convert);
        string[] lefts = [.. drawn.Split(" d=\"M ").Skip(1).Select(outline => outline.Split(' ')[0])];

        Assert.That(lefts[^2], Is.EqualTo(lefts[^1]).And.StartWith("44"));
    }
}

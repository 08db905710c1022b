using static Pty.Core.Tests.Screens.Emulated;

namespace Pty.Core.Tests.Screens;

[CancelAfter(60_000)]
public class SnapshotTests
{
    [TestCase("hello big world\r\n\r\nend  \r\n", "world\n\nend", "hello big world\n\nend")]
    [TestCase("012345678世\r\n012345678 界", "012345678世\n012345678 界", "012345678世\n012345678 界")]
    [TestCase("0123456789ab\e[H\e[3C\e[K", "012\nab", "012\nab")]
    [TestCase("1\r\n2\r\n3\r\n4\r\n5\e[3J", "2\n3\n4\n5", "2\n3\n4\n5")]
    [TestCase("1\r\n2\r\n3\r\n4\r\n5\e[?1049h\ra\r\n\n\n\nb", "\n\n\nb", "1\n\n\n\nb")]
    [TestCase("1\r\n2\r\n3\r\n4\e[1;2r\n\n\n", "\n\n3\n4", "1\n2\n\n\n3\n4")]
    public void Text_joins_wrapped_rows_and_FullText_adds_the_scrollback(string output, string text, string fullText) =>
        Assert.That((Screen(output).Text, Screen(output).FullText), Is.EqualTo((text, fullText)));

    [Test]
    public void The_scrollback_keeps_its_newest_rows_and_snapshots_keep_theirs([Values(0, 1, 1000)] int limit)
    {
        var emulator = new TerminalEmulator(new WindowSize(10, 2)) { ScrollbackLines = limit };
        List<(int Last, ScreenSnapshot Screen)> taken = [];
        for (int line = 1; line <= 20_000; line++)
        {
            emulator.After($"\e[3{line % 8}m{line}\r\n");
            taken.AddRange(line % 3333 == 0 ? [(line, emulator.Snapshot())] : []);
        }

        Assert.That(
            taken.Select(each => each.Screen.FullText),
            Is.EqualTo(taken.Select(each => string.Join('\n', Enumerable.Range(each.Last - limit, limit + 1))))
        );
    }

    [TestCase("世界 ok", 0, 0)]
    [TestCase("ok", 5, 0)]
    [TestCase("x", 1, 1)]
    [TestCase("89 wrap", 8, 1)]
    [TestCase("wrap", 1, 2)]
    public void Find_gives_the_first_cell(string text, int column, int row) =>
        Assert.That(
            Screen("世界 ok\r\ne\u0301x23456789 wrap ok").Find(text),
            Is.EqualTo(new ScreenPosition(column, row))
        );

    [Test]
    public void Find_gives_null_for_what_is_not_there() => Assert.That(Screen("abc").Find("abd"), Is.Null);

    [TestCase("\e]0;one\a\e]1;icon\a", "one")]
    [TestCase("\e]2;a;\tü\e\\", "a;ü")]
    [TestCase("\e]2;one\a\e[22;0;0t\e]2;two\a\e[23;0;0t", "one")]
    public void The_title_is_kept(string output, string title) => Assert.That(Screen(output).Title, Is.EqualTo(title));

    [TestCase("hello big world\r\n$ ", 20, 4, "hello big world|$", 2, 1)]
    [TestCase("hello big world\r\n$ ", 4, 6, "hell|o bi|g wo|rld|$", 2, 4)]
    [TestCase("a世界世界", 4, 4, "a世|界世|界", 2, 2)]
    [TestCase("0123456789", 20, 4, "0123456789", 10, 0)]
    [TestCase("0123456789abc\e[2D", 5, 4, "01234|56789|abc", 1, 2)]
    [TestCase("1\r\n2\r\n3\r\n4\r\n5", 10, 6, "1|2|3|4|5", 1, 4)]
    [TestCase("1\r\n2\r\n3\r\n4\r\n5", 10, 2, "4|5", 1, 1)]
    [TestCase("1\r\n2\r\n3\r\n4\r\n5\e[H\e[2J$", 12, 6, "$", 1, 0)]
    [TestCase("\e[?1049h0123456789ab", 5, 4, "01234|ab", 2, 1)]
    public void Lines_flow_again_on_a_resize_and_the_cursor_keeps_its_place_in_them(
        string output,
        int columns,
        int rows,
        string shown,
        int column,
        int row
    )
    {
        TerminalEmulator emulator = Emulator(output);
        emulator.Size = new WindowSize(columns, rows);

        Assert.That(
            (emulator.Snapshot().Shown(), emulator.Snapshot().Cursor),
            Is.EqualTo((shown, new ScreenPosition(column, row)))
        );
    }

    [Test]
    public void The_main_screen_flows_behind_the_alternate_one()
    {
        TerminalEmulator emulator = Emulator("hello big world\e[?1049h");
        emulator.Size = new WindowSize(20, 4);

        Assert.That(emulator.After("\e[?1049l!").Snapshot().Shown(), Is.EqualTo("hello big world!"));
    }

    [Test]
    public void A_wide_character_gets_its_width_back_after_a_screen_of_one_column(
        [Values("", "\e[?1049h")] string screen
    )
    {
        TerminalEmulator emulator = Emulator(screen + "世", columns: 1);
        emulator.Size = new WindowSize(5, 4);

        Assert.That(emulator.Snapshot()[default].Width, Is.EqualTo(2));
    }

    [Test]
    public void A_recordings_first_screen_carries_half_a_character([Values("€", "\e]2;€\a")] string output)
    {
        byte[] bytes = System.Text.Encoding.UTF8.GetBytes(output);
        TerminalEmulator original = Emulator("");
        original.Write(bytes.AsSpan(..^2));
        TerminalEmulator copy = Emulator("");
        copy.Write(original.Replay());
        copy.Write(bytes.AsSpan(^2));

        Assert.That(copy.Snapshot().Text + copy.Snapshot().Title, Is.EqualTo("€"));
    }

    [Test]
    public void A_replay_carries_a_long_title_of_invalid_bytes()
    {
        TerminalEmulator original = Emulator("\e]2;");
        original.Write([.. Enumerable.Repeat((byte)0xff, 4000)]);

        Assert.That(
            Emulator(original.Snapshot().ToAnsi()).After("\a").Snapshot().Title,
            Is.EqualTo(original.After("\a").Snapshot().Title).And.Not.Empty
        );
    }

    [TestCase(0, 24)]
    [TestCase(80, 4097)]
    public void A_size_outside_the_range_is_refused_with_the_range(int columns, int rows)
    {
        Assert.That(
            () => new TerminalEmulator(new WindowSize(columns, rows)),
            Throws.TypeOf<ArgumentOutOfRangeException>().With.Message.Contains("1 to 4096")
        );
        Assert.That(
            () => Emulator("").Size = new WindowSize(columns, rows),
            Throws.TypeOf<ArgumentOutOfRangeException>()
        );
    }

    [Test]
    public void A_cell_off_the_screen_is_refused() =>
        Assert.That(
            () => Screen("")[new(10, 0)],
            Throws.TypeOf<ArgumentOutOfRangeException>().With.Message.Contains("columns 0 to 9")
        );
}

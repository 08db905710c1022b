using static Pty.Core.Tests.Screens.Emulated;

namespace Pty.Core.Tests.Screens;

[CancelAfter(60_000)]
public class HyperlinkTests
{
    private const string Target = "https://example.org/a;b";

    [Test]
    public void A_link_covers_its_cells_until_they_are_written_over()
    {
        ScreenSnapshot screen = Screen($"a{Linked(Target, "b\e[1m世\e[m c")}d\e[6GX");

        Assert.That(
            Enumerable.Range(0, 7).Select(x => screen.LinkAt(new(x, 0))),
            Is.EqualTo((string?[])[null, Target, Target, Target, Target, null, null])
        );
        Assert.That(() => screen.LinkAt(new(10, 0)), Throws.TypeOf<ArgumentOutOfRangeException>());
    }

    [Test]
    public void A_link_survives_the_scrollback_a_resize_and_a_replay_and_is_in_no_picture()
    {
        TerminalEmulator emulator = Emulator($"{Linked(Target, "link")}\r\n2\r\n3\r\n4\r\n5");
        emulator.Size = new WindowSize(3, 9);
        ScreenSnapshot copy = Screen(emulator.Snapshot().ToAnsi(), 3, 9);

        Assert.That((copy.Rows[1], copy.LinkAt(new(0, 1))), Is.EqualTo(("k", Target)));
        Assert.That(copy.ToSvg(), Does.Not.Contain("example.org"));
    }

    [Test]
    public void Targets_are_bounded_in_length_and_number_and_a_snapshot_keeps_its_own()
    {
        TerminalEmulator emulator = Emulator(Linked(Target, "a") + Linked(new string('x', 2084), "b"));
        ScreenSnapshot early = emulator.Snapshot();
        ScreenSnapshot late = emulator
            .After(string.Concat(Enumerable.Range(0, 2048).Select(i => Linked($"{i}", "\e[3Gc"))))
            .Snapshot();

        Assert.That((early.LinkAt(new(0, 0)), early.LinkAt(new(1, 0))), Is.EqualTo((Target, (string?)null)));
        Assert.That((late.LinkAt(new(0, 0)), late.LinkAt(new(2, 0))), Is.EqualTo(((string?)null, "2047")));
    }

    private static string Linked(string target, string text) => $"\e]8;id=1;{target}\e\\{text}\e]8;;\a";
}

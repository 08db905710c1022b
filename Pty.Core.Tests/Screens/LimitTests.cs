using System.Text;
using static Pty.Core.Tests.Screens.Emulated;

namespace Pty.Core.Tests.Screens;

/// <summary>
/// What hostile and long outputs may cost. One whose time grew faster than its length would pass the time-out.
/// </summary>
[CancelAfter(120_000)]
public class LimitTests
{
    [TestCase("\e]0;", "title", "\a")]
    [TestCase("\eP", "image", "\e\\")]
    [TestCase("\e[", "1;", "m")]
    [TestCase("\e[", "9", "H")]
    [TestCase("\e", " ", "F")]
    [TestCase("e", "\u0301", "\r\e[K")]
    public void An_endless_sequence_takes_bounded_memory_and_leaves_nothing(string start, string middle, string end)
    {
        TerminalEmulator emulator = Emulator(start);
        byte[] more = Encoding.UTF8.GetBytes(string.Concat(Enumerable.Repeat(middle, 1000)));

        Assert.That(Allocated(() => Repeat(Rounds(2000), () => emulator.Write(more))), Is.LessThan(64 << 10));
        Assert.That(emulator.After(end + "ok").Snapshot().Shown(), Is.EqualTo("ok"));
    }

    [Test]
    public void Huge_counts_do_what_the_largest_useful_one_does()
    {
        string output = string.Concat("@ABCDEFGHILMPSTXZ`abde".Select(final => $"x\e[N{final}"));
        TerminalEmulator emulator = Emulator("", 80, 24);
        Repeat(Rounds(2000), () => emulator.After(output.Replace("N", "99999999999")));

        Assert.That(
            emulator.Snapshot().Text,
            Is.EqualTo(Screen(string.Concat(Enumerable.Repeat(output.Replace("N", "4096"), 2)), 80, 24).Text)
        );
    }

    [Test]
    public void Titles_and_marks_are_cut_at_their_limits()
    {
        ScreenSnapshot screen = Screen($"\e]0;{new string('t', 8000)}\ae{new string('\u0301', 100)}");

        Assert.That((screen.Title.Length, screen[default].Text.Length), Is.EqualTo((2048, 9)));
    }

    [Test]
    public void A_full_scrollback_is_small_and_then_writing_allocates_nothing(
        [Values("plain text", "\e[31ma\e[32mb\e[1;44mcoloured\e[m", "世界e\u0301世界 ")] string tenCells
    )
    {
        byte[] line = Encoding.UTF8.GetBytes(string.Concat(Enumerable.Repeat(tenCells, 8)) + "\r\n");
        TerminalEmulator emulator = Emulator("世");

        Assert.That(Allocated(() => emulator = Emulator("", 80, 24)), Is.LessThan(16 << 10));
        Assert.That(Allocated(() => Repeat(3000, () => emulator.Write(line))), Is.LessThan(1 << 20));
        Assert.That(
            Allocated(() => Repeat(3000, () => emulator.Write(line))),
            Is.LessThan(200),
            "The loop's own delegate is all that may be allocated."
        );
    }

    [Test]
    public void A_snapshot_costs_the_same_with_any_scrollback()
    {
        TerminalEmulator small = Emulator("", 80, 24);
        TerminalEmulator large = new(small.Size) { ScrollbackLines = 100_000 };
        Repeat(30, () => small.After("a line\r\n"));
        Repeat(100_000, () => large.After("a line\r\n"));
        small.Snapshot();
        large.Snapshot();

        Assert.That(
            Allocated(() => large.Snapshot()),
            Is.EqualTo(Allocated(() => small.Snapshot())).Within(10).Percent
        );
    }

    [Test]
    public void A_snapshot_after_one_row_has_changed_copies_that_row()
    {
        TerminalEmulator emulator = Emulator($"\e[31m{new string('x', 200 * 50)}", 200, 50);
        ScreenSnapshot before = emulator.Snapshot();
        emulator.After("\e[9Hchanged");

        Assert.That(Allocated(() => emulator.Snapshot()), Is.LessThan(8 << 10));
        Assert.That(
            (before.Find("changed"), emulator.Snapshot().Find("changed")),
            Is.EqualTo(((ScreenPosition?)null, new ScreenPosition(0, 8)))
        );
    }

    private static void Repeat(int count, Action action)
    {
        for (int i = 0; i < count; i++)
        {
            action();
        }
    }

    private static long Allocated(Action action)
    {
        long before = GC.GetAllocatedBytesForCurrentThread();
        action();
        return GC.GetAllocatedBytesForCurrentThread() - before;
    }
}

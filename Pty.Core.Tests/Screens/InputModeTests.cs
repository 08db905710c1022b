using static Pty.Core.Tests.Screens.Emulated;

namespace Pty.Core.Tests.Screens;

/// <summary>How programs ask for the keyboard's modes, and find out about them.</summary>
[CancelAfter(60_000)]
public class InputModeTests
{
    [TestCase("", 0)]
    [TestCase("\e[>1u\e[>3u", 3)]
    [TestCase("\e[>1u\e[>3u\e[<u", 1)]
    [TestCase("\e[=1u\e[>3u\e[<9u", 0)]
    [TestCase("\e[=1u\e[=12;2u\e[=4;3u", 9)]
    [TestCase("\e[>255u", 31)]
    [TestCase("\e[>1u\e[?1049h", 0)]
    [TestCase("\e[>1u\e[?1049h\e[>8u\e[?1049l", 1)]
    [TestCase("\e[>1u\ec", 0)]
    public void Each_screen_has_a_stack_of_kitty_flags(string output, int flags) =>
        Assert.That(Replies($"{output}\e[?u"), Is.EqualTo($"\e[?{flags}u"));

    [Test]
    public void A_full_stack_drops_its_oldest()
    {
        string pushes = string.Concat(Enumerable.Repeat("\e[>1u", 1000));

        Assert.That(Replies($"{pushes}\e[<16u\e[?u\e[<u\e[?u"), Is.EqualTo("\e[?1u\e[?0u"));
    }

    [TestCase("\e[>4;2m\e[?4m", "\e[>4;2m")]
    [TestCase("\e[>4;2m\e[>4m\e[?4m", "\e[>4;0m")]
    [TestCase("\e[>4;1m\e[>4n\e[?4m", "\e[>4;0m")]
    [TestCase("\e[?2027$p\e[?2027h\e[?2027$p", "\e[?2027;2$y\e[?2027;1$y")]
    public void The_other_modes_are_reported(string output, string answer) =>
        Assert.That(Replies(output), Is.EqualTo(answer));
}

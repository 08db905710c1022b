using static Pty.Core.Tests.Screens.Emulated;

namespace Pty.Core.Tests.Screens;

/// <summary>Each case is output, and the rows that it leaves on a screen of 10 by 4.</summary>
[CancelAfter(10_000)]
public class SequenceTests
{
    private const string Four = "1\r\n2\r\n3\r\n4";
    private const string Block = "abcdef\r\nghijkl\r\nmnopqr\e[?69h\e[2;4s";

    [TestCase("0123456789ab", "0123456789|ab")]
    [TestCase("0123456789\r\nab", "0123456789|ab")]
    [TestCase("0123456789\e[31ma", "0123456789|a")]
    [TestCase("0123456789\ta", "0123456789|a")]
    [TestCase("0123456789\e[Za", "0123456789|a")]
    [TestCase("0123456789\e7\e[S\e8a", "         a")]
    [TestCase("0123456789\bX", "01234567X9")]
    [TestCase("0123456789\e[KX", "012345678X")]
    [TestCase("0123456789\e7\e[H\e8a", "0123456789|a")]
    [TestCase("\e[?7l0123456789ab", "012345678b")]
    [TestCase("\e[?45h0123456789a\b\bX", "012345678X|a")]
    public void A_wrap_is_pending_until_the_next_character(string output, string rows) =>
        Assert.That(Shown(output), Is.EqualTo(rows));

    [TestCase("\e[2;3HX\e[HY", "Y|  X")]
    [TestCase("\e[99;99HX", "|||         X")]
    [TestCase("\e[2B\e[3CX\e[A\e[2DY", "|  Y|   X")]
    [TestCase("ab\e[2EX\e[FY", "ab|Y|X")]
    [TestCase("\e[4GX\e[3dY\e[2`Z", "   X|| Z  Y")]
    [TestCase("\e[2a\e[eX", "|  X")]
    [TestCase("a\nb\eEc\eMd", "a| d|c")]
    [TestCase("\e[20ha\nb", "a|b")]
    [TestCase("\e[2;2H\e[s\e[H\e[uX", "| X")]
    [TestCase("\e[2;2H\e[?uX", "| X")]
    public void The_cursor_moves(string output, string rows) => Assert.That(Shown(output), Is.EqualTo(rows));

    [TestCase("a\tb\tc", "a       bc")]
    [TestCase("\e[3g\e[4G\eH\r\tX\tY", "   X     Y")]
    [TestCase("\e[9G\e[g\r\tX", "         X")]
    [TestCase("\e[3G\eH\r\e[2IX\e[2ZY", "  Y     X")]
    public void Tabs_stop_where_they_are_set(string output, string rows) =>
        Assert.That(Shown(output), Is.EqualTo(rows));

    [TestCase("abcdef\e[3D\e[KX", "abcX")]
    [TestCase("abcdef\e[3D\e[1K", "    ef")]
    [TestCase("abcdef\e[2KX", "      X")]
    [TestCase("abcdef\r\e[2X", "  cdef")]
    [TestCase(Four + "\e[2;2H\e[J", "1|2")]
    [TestCase(Four + "\e[2;1H\e[1J", "||3|4")]
    [TestCase(Four + "\e[2JX", "||| X")]
    [TestCase("\e#8\e[2H\e[J", "EEEEEEEEEE")]
    public void Erasing_keeps_the_cursor_in_place(string output, string rows) =>
        Assert.That(Shown(output), Is.EqualTo(rows));

    [TestCase("abcdefghij\e[2G\e[2@X", "aX bcdefgh")]
    [TestCase("abcdef\e[2G\e[2P", "adef")]
    [TestCase("abc\r\e[4hXY\e[4lZ", "XYZbc")]
    [TestCase(Four + "\e[2;2H\e[LX", "1|X|2|3")]
    [TestCase(Four + "\e[2;2H\e[2M", "1|4")]
    [TestCase(Four + "\e[S", "2|3|4")]
    [TestCase(Four + "\e[2T", "||1|2")]
    [TestCase("abc\r\ndef\e[ @", "bc|ef")]
    [TestCase("abc\r\ndef\e[2G\e[2'}", "a  bc|d  ef")]
    [TestCase("abc\r\e6\e[10G\e9\e9", "bc")]
    public void Inserting_and_deleting_move_the_rest(string output, string rows) =>
        Assert.That(Shown(output), Is.EqualTo(rows));

    [TestCase(Four + "\e[2;3r\e[3H\nX", "1|3|X|4")]
    [TestCase(Four + "\e[2;3r\e[2H\eMX", "1|X|2|4")]
    [TestCase(Four + "\e[2;3r\e[4H\n\nX", "1|2|3|X")]
    [TestCase(Four + "\e[2;3r\e[L", "1|2|3|4")]
    [TestCase(Four + "\e[2;3r\e[?6hX\e[9;2HY", "1|X|3Y|4")]
    [TestCase(Four + "\e[2H\el\e[4H\n\em", "1|3|4")]
    [TestCase(Block + "\e[S", "ahijef|gnopkl|m   qr")]
    [TestCase(Block + "\e[1;3H1234", "ab12ef|g34jkl|mnopqr")]
    [TestCase(Block + "\e[1;2H\e[P", "acd ef|ghijkl|mnopqr")]
    [TestCase(Block + "\e[?69l\e[S", "ghijkl|mnopqr")]
    public void Margins_confine_scrolling(string output, string rows) => Assert.That(Shown(output), Is.EqualTo(rows));

    [TestCase("\e(0lqk\e(Bq", "┌─┐q")]
    [TestCase("\e)0q\x0eq\x0fq", "q─q")]
    [TestCase("\e*0\eNqq\enq", "─q─")]
    [TestCase("\e(0\e7\e(B\e8x", "│")]
    public void Line_drawing_follows_the_character_set(string output, string rows) =>
        Assert.That(Shown(output), Is.EqualTo(rows));

    [TestCase("10\e[9b", "1000000000|0")]
    [TestCase("世\e[2b", "世世世")]
    [TestCase("a\r\e[3b", "a")]
    public void A_repeat_takes_the_character_just_before_it(string output, string rows) =>
        Assert.That(Shown(output), Is.EqualTo(rows));

    [TestCase("012345678世", "012345678|世")]
    [TestCase("世界\e[2GX", " X界")]
    [TestCase("世界\e[3GX", "世X")]
    [TestCase("世界\e[2G😀", " 😀")]
    [TestCase("世界\e[2G\e[P", " 界")]
    [TestCase("01234567世\r\e[@", " 01234567")]
    [TestCase("\e[?7l012345678世", "012345678")]
    [TestCase("012345678e\u0301x", "012345678e\u0301|x")]
    [TestCase("世\u0301\e[G\e[@", " 世\u0301")]
    [TestCase("e\u0301\bx", "x")]
    [TestCase("\u0301a", "a")]
    public void Wide_and_combining_characters_stay_whole_or_go_whole(string output, string rows) =>
        Assert.That(Shown(output), Is.EqualTo(rows));

    [TestCase("main\e[?1049halt", "    alt")]
    [TestCase("main\e[?1049h\e[3Halt\e[?1049l!", "main!")]
    [TestCase("\e[?47halt\e[?47lm\e[?47h", "alt")]
    [TestCase("\e[?1047halt\e[?1047l\e[?47h", "")]
    [TestCase("ab\e[?1049h\e[3H\e7\e[?1049lc", "abc")]
    public void There_are_two_screens(string output, string rows) => Assert.That(Shown(output), Is.EqualTo(rows));

    [TestCase("ab\e(0\e[4h\e[2;3r\e[?6h\e[!p\e[Hq", "qb")]
    [TestCase("ab\e(0\e[3g\e[?1049h\ecq\tq", "q       q")]
    [TestCase("ab\e[?3hc", "abc")]
    [TestCase("ab\e[?40h\e[?3hc", "c")]
    public void Resets_undo_the_modes(string output, string rows) => Assert.That(Shown(output), Is.EqualTo(rows));

    [TestCase("a\ePq#0;2;0\a\r\n~~\e\\b", "ab")]
    [TestCase("a\e_Gf=24;AAAA\e\\b", "ab")]
    [TestCase("a\e]8;;https://example.org\e\\b\e]8;;\a", "ab")]
    [TestCase("a\e[>4;2m\e[=1;2;3z\e[1?Jb", "ab")]
    [TestCase("a\e[2\nCb", "a|   b")]
    [TestCase("a\e[2\u0018Cb", "aCb")]
    [TestCase("a\u009b2Cb\u007f\0", "a2Cb")]
    public void Unknown_sequences_are_skipped_whole(string output, string rows) =>
        Assert.That(Shown(output), Is.EqualTo(rows));

    [Test]
    public void Invalid_bytes_show_as_replacement_characters()
    {
        TerminalEmulator emulator = Emulator("");
        emulator.Write([0xff, (byte)'a', 0xe2, 0x82, (byte)'b', 0xed, 0xa0, 0xf0, 0x9f, 0x1b, (byte)'7']);

        Assert.That(emulator.Snapshot().Text, Is.EqualTo("\ufffda\ufffdb\ufffd\ufffd\ufffd"));
    }
}

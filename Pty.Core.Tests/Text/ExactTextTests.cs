using System.Text;

namespace Pty.Core.Tests.Text;

/// <summary>The ExactText of what a program writes to a default terminal.</summary>
[CancelAfter(60_000)]
public class ExactTextTests
{
    [TestCase("a\tb \n\n")]
    [TestCase("\ufeffdos\r\n\r\n")]
    [TestCase("bell\a and nul\0")]
    [TestCase("page\n\f\nnext")]
    public void Text_that_draws_nothing_comes_back_as_it_was(string written) =>
        Assert.That(ExactTextOf(written), Is.EqualTo(written));

    [TestCase("10%\r20%\r100%\n", "100%\n")]
    [TestCase("a long line\r           \rok\n", "ok\n")]
    [TestCase("working\r\e[Ka\tb \n", "a\tb \n")]
    [TestCase("a\tb\rX\n", "X\tb\n")]
    [TestCase("abc\b \b\n", "ab\n")]
    [TestCase("a 1\nb 1\n\e[2Aa 2\nb 2\n", "a 2\nb 2\n")]
    [TestCase("a\nb\n\e[2A\e[Jc\n", "c\n")]
    [TestCase("a\nb\n\e[2K\e[A\e[2K\e[A\e[2K\e[Gdone\n", "done\n")]
    [TestCase("a\e[3Cb\e[10Gc\e[C", "a   b    c ")]
    [TestCase("\e[32m+dos\e[m\e[41m\r\e[m\n", "+dos\r\n")]
    [TestCase("\e(0lqk\e(B\n", "┌─┐\n")]
    [TestCase("before\n\e[?1049hinside\e[?1049lafter", "before\nafter")]
    [TestCase("key\e[01;31m\e[K=1\r\e[m\e[K\nnext", "key=1\r\nnext")]
    [TestCase("\e[32m50%\r\e[m\e[Kok\n", "ok\n")]
    [TestCase("\e[32m50%\r\e[m\e[K", "")]
    [TestCase("50%\r\e[K\n", "\n")]
    [TestCase("50%\r\e[m\e[K\n", "\n")]
    [TestCase("\e_ts;1\aerror: failed\n", "error: failed\n")]
    [TestCase("\e_a\aone \e^b\atwo \eXc\athree\n", "one two three\n")]
    public void What_redraws_is_obeyed(string written, string exact) =>
        Assert.That(ExactTextOf(written), Is.EqualTo(exact));

    [Test]
    public void An_erased_row_of_a_wrapped_line_begins_a_new_line([Values("\e[2K", "\e[K", "\e[J")] string erase) =>
        Assert.That(
            ExactTextOf($"{new string('0', 85)}\n\e[A{erase}passed\n"),
            Is.EqualTo($"{new string('0', 80)}\npassed\n")
        );

    [Test]
    public async Task A_match_of_grep_in_a_CRLF_file_is_what_a_pipe_carries(
        [Values("=.*", ".$", "k", ".*")] string pattern
    )
    {
        PtyStartInfo grep = Shell(@"printf 'key=1\r\nkey=2\r\n' | grep --color=auto ""$1""", pattern);

        Assert.That(
            (await PtyProcess.RunAsync(grep, Deadline)).ExactText,
            Is.EqualTo((await HostProcess.CaptureAsync([grep.FileName, .. grep.Arguments])).Output)
        );
    }

    [Test]
    public void Clearing_the_screen_erases_no_text(
        [Values("\e[H\e[2J\e[3J", "\ec", "\e[H\e[J", "\e[2J\e[H")] string clear
    ) => Assert.That(ExactTextOf($"before\n\n{clear}after\n"), Is.EqualTo("before\n\nafter\n"));

    [Test]
    public void Lines_that_scroll_under_a_heading_are_kept() =>
        Assert.That(ExactTextOf($"heading\e[2;24r\e[2H{Lines(50)}\n"), Is.EqualTo($"heading\n{Lines(50)}\n"));

    [Test]
    public void A_line_that_may_not_wrap_is_whole([Values(79, 80, 81, 1000)] int length)
    {
        string start = new('x', length);

        Assert.That(ExactTextOf($"\e[?7l{start}\t世 a\tb\n"), Is.EqualTo($"{start}\t世 a\tb\n"));
    }

    [Test]
    public void A_line_that_may_not_wrap_is_redrawn_whole()
    {
        string bar = new('#', 100);

        Assert.That(ExactTextOf($"\e[?7l{bar} 10%\r{bar} 100%\n"), Is.EqualTo($"{bar} 100%\n"));
    }

    [Test]
    public void Two_fields_never_fuse([Range(76, 81)] int length, [Values("\t", "\e[C")] string between)
    {
        string first = new('0', length);
        string exact = ExactTextOf($"{first}{between}42\n");

        Assert.That(exact, Is.EqualTo($"{first}{(between == "\t" ? "\t" : " ")}42\n"));
    }

    [Test]
    public void A_sequence_that_is_never_closed_is_text_from_its_first_line_end(
        [Values("\e]b", "\ePb", "\e_b", "\eXb", "\e^b", "\e", "\e[", "\e[1;", "\e(")] string start,
        [Values("", "\e[31m", "\x18", "long", "longer")] string later
    )
    {
        string padding = later == "long" ? new string('x', 9000) : "";
        string inside = later == "longer" && start.EndsWith('b') ? new string('x', 9000) : "";
        string colour = later.StartsWith('\e') || later == "\x18" ? later : "";
        string exact = ExactTextOf($"a{start}{inside}\nerror: 3 {colour}tests failed{padding}\n");

        Assert.That(exact.Replace("\x18", ""), Is.EqualTo($"a\nerror: 3 tests failed{padding}\n"));
    }

    [Test]
    public void A_string_of_several_lines_that_is_closed_is_dropped([Values("\a", "\e\\")] string end) =>
        Assert.That(ExactTextOf($"a\e]0;two\nlines{end}b"), Is.EqualTo("ab"));

    [Test]
    public void Bytes_that_are_not_UTF8_are_replaced() =>
        Assert.That(new PtyResult(Exited(0), (byte[])[0x61, 0xff, 0xe4, 0xb8]).ExactText, Is.EqualTo("a\ufffd\ufffd"));

    [TestCase("Do\e[1Cyou\e[1Cagree?")]
    [TestCase("\e[1mDo\e[4Gyou\e[8Gagree?")]
    [TestCase("\e[5;3HDo\e[5;6Hyou\e[aagree?")]
    [TestCase("\e]0;open\r\nDo you \e[1magree?")]
    public async Task A_conversation_sees_words_that_jumps_keep_apart(string output)
    {
        var talk = new Conversation(new MemoryStream(Encoding.UTF8.GetBytes(output)));

        Assert.That((await talk.ExpectAsync("Do you agree?", Deadline)).Text, Is.EqualTo("Do you agree?"));
    }

    private static string ExactTextOf(string written) =>
        new PtyResult(Exited(0), TextSamples.OnTerminal(written)).ExactText;
}

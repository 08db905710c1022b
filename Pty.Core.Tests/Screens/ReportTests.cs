using static Pty.Core.Tests.Screens.Emulated;

namespace Pty.Core.Tests.Screens;

[CancelAfter(10_000)]
public class ReportTests
{
    [TestCase("x\r\nabc\e[6n", "\e[2;4R")]
    [TestCase("0123456789\e[6n", "\e[1;10R")]
    [TestCase("\e[2;3r\e[?6h\n\e[?6n", "\e[?2;1R")]
    [TestCase("\e[5n", "\e[0n")]
    [TestCase("\e[c\e[0c", "\e[?62;22c\e[?62;22c")]
    [TestCase("\e[>c", "\e[>1;10;0c")]
    [TestCase("\e[>q", "\eP>|Pty.Core\e\\")]
    [TestCase("\e[?2026$p\e[?2026h\e[?2026$p", "\e[?2026;2$y\e[?2026;1$y")]
    [TestCase("\e[4h\e[4$p\e[?2048$p", "\e[4;1$y\e[?2048;0$y")]
    [TestCase("\e[?1000;1002h\e[?1000$p", "\e[?1000;2$y")]
    [TestCase("\e[18t", "\e[8;4;10t")]
    [TestCase("\e]10;?\a\e]11;?\e\\", "\e]10;rgb:e5e5/e5e5/e5e5\a\e]11;rgb:0000/0000/0000\e\\")]
    [TestCase("\e]11;#102030\a\e]11;?\a\e]111\a\e]11;?\a", "\e]11;rgb:1010/2020/3030\a\e]11;rgb:0000/0000/0000\a")]
    public void Terminal_queries_get_correct_replies(string output, string answers) =>
        Assert.That(Replies(output), Is.EqualTo(answers));

    [Test]
    public void Nothing_that_a_program_wrote_is_sent_back_and_nothing_unknown_is_made_up() =>
        Assert.That(
            Replies("\e]0;rm -rf\a\e[20t\e[21t\e]52;c;cm0=\a\e]52;c;?\a\eP$qrm\e\\\eP+q726d\e\\\x05\e[14t\e[?62;22c"),
            Is.Empty
        );
}

using System.Text;
using CsCheck;

namespace Pty.Core.Tests.Input;

[CancelAfter(90_000)]
public class TypingTests
{
    private static readonly PtyOptions Silent = new() { Attributes = Termios.Default with { Echo = false } };

    [Test]
    public async Task A_line_of_any_length_arrives_whole(
        [Values(4031, 4032, 4095, 4096, 5000, 8063, 300_000)] int length
    )
    {
        await using PtyProcess child = PtyProcess.Start(Shell("head -n 1 | wc -c | sed 's/.*/<&>/'"));
        var talk = new Conversation(child.Terminal.Stream);

        await talk.SendLineAsync(new string('x', length), Deadline);

        Assert.That(await talk.ReadToEndAsync(Deadline), Does.EndWith($"<{length + 1}>\n"));
    }

    [Test]
    public Task Any_lines_in_any_pieces_arrive_whole() =>
        Seeded.CheckAsync(
            Gen.Select(
                Gen.OneOf("x", "é", "😀", "\t", "\0"),
                Gen.OneOf(Gen.Int[0, 30], Gen.Int[1000, 5000]),
                Gen.OneOf("", "", "\n")
            ).Array[1, 12],
            40,
            async pieces =>
            {
                using var folder = new TempFolder();
                await using PtyProcess cat = PtyProcess.Start(
                    new PtyStartInfo("sh", "-c", "cat >\"$0\"", folder["got"]) { Terminal = Silent }
                );
                var talk = new Conversation(cat.Terminal.Stream);
                string[] texts =
                [
                    .. pieces.Select(piece => string.Concat(Enumerable.Repeat(piece.Item1, piece.Item2)) + piece.Item3),
                    "\n",
                ];

                foreach (string text in texts)
                {
                    await talk.SendAsync(text, Deadline);
                }

                await talk.SendControlAsync('d', Deadline);
                await cat.WaitForExitAsync(Deadline);
                Assert.That(File.ReadAllBytes(folder["got"]), Is.EqualTo(Encoding.UTF8.GetBytes(string.Concat(texts))));
            }
        );

    [TestCase("read -r line; echo \"<${#line}>\"", 9000)]
    [TestCase("sleep 0.3; stty -icanon; echo \"<$(head -n 1 | tr -cd 'x\\0\\4' | wc -c)>\"", 9000)]
    [TestCase("stty -icanon; head -c 10 >/dev/null; stty icanon; echo \"<$(head -n 1 | tr -d '\\n' | wc -c)>\"", 8990)]
    [TestCase("until read -t 0; do sleep 0.05; done; read -r line; echo \"<${#line}>\"", 9000)]
    public async Task A_long_line_survives_how_it_is_read(string script, int expected)
    {
        await using PtyProcess child = PtyProcess.Start(new PtyStartInfo("bash", "-c", script) { Terminal = Silent });
        var talk = new Conversation(child.Terminal.Stream);

        await talk.SendAsync(new string('x', 9000) + "\n", Deadline);

        Assert.That(await talk.ReadToEndAsync(Deadline), Is.EqualTo($"<{expected}>\n"));
    }

    [Test]
    public async Task A_line_that_fits_comes_in_one_read()
    {
        await using PtyProcess child = PtyProcess.Start(
            new PtyStartInfo("sh", "-c", "dd bs=9000 count=1 2>/dev/null | wc -c") { Terminal = Silent }
        );

        await new Conversation(child.Terminal.Stream).SendLineAsync(new string('x', 4095), Deadline);

        Assert.That(await child.ReadNumberAsync(), Is.EqualTo(4096));
    }

    [Test]
    public async Task A_long_line_is_refused_where_it_cannot_be_split()
    {
        await using PtyProcess cat = PtyProcess.Start(
            new PtyStartInfo("cat")
            {
                Terminal = new() { Attributes = Termios.Default with { EndOfFileCharacter = 0 } },
            }
        );

        PtyException failure = await FailureOf<PtyException>(
            new Conversation(cat.Terminal.Stream).SendLineAsync(new string('x', 5000), Deadline).AsTask()
        );

        Assert.That(failure.Message, Does.Contain("no end-of-file character"));
    }
}

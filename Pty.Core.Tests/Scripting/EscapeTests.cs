using System.Text;
using CsCheck;
using Pty.Core.Screens;
using Pty.Core.Scripting;

namespace Pty.Core.Tests.Scripting;

[CancelAfter(120_000)]
public class EscapeTests
{
    private static readonly string[] Sequences =
    [
        "\e[0m",
        "\e[1;38;2;255;0;0m",
        "\e[4:3m",
        "\e[?2004h",
        "\e[2 q",
        "\e[K",
        "\e(B",
        "\e#8",
        "\e=",
        "\e7",
        "\eM",
        "\e[1\x18",
        "\e\e[m",
        "\e]0;tïtle\a",
        "\e]2;title\e\\",
        "\e]8;id=1;https://example.org/a?b\e\\",
        "\eP+q544e\e\\",
        "\e_Gf=24;AAAA\e\\",
        "\e]0;title\x9c",
    ];

    private static readonly Gen<int[]> Sizes = Gen.Int[1, 9].Array[1, 8];

    private static readonly Gen<byte[]> Noise = Gen.OneOf(
        Gen.OneOf("\e\e\e[]P\\\a;1m(\r\n\x18 a€"u8.ToArray()),
        Gen.Byte
    ).Array[0, 200];

    [Test]
    public Task Sequences_vanish_and_the_text_between_them_stays_however_it_is_split() =>
        Seeded.CheckAsync(
            Gen.Select(
                Gen.Select(Gen.OneOf(Sequences), Gen.OneOf("", "a", "[0m", "é€😀", "\r\n", "\\", "\a", "1;2")).Array[
                    0,
                    20
                ],
                Sizes
            ),
            1000,
            async sample =>
            {
                ((string Sequence, string Text)[] parts, int[] sizes) = sample;
                var talk = new Conversation(
                    ScriptedStream.Of(
                        string.Concat(parts.Select(part => part.Sequence + part.Text)) + "fi\e[1mn€",
                        sizes
                    )
                );

                Assert.That(
                    (await talk.ExpectAsync("fin€")).Before,
                    Is.EqualTo(string.Concat(parts.Select(part => part.Text)).Replace("\r", ""))
                );
            }
        );

    [Test]
    public Task Any_bytes_give_the_same_text_for_any_split() =>
        Seeded.CheckAsync(Gen.Select(Noise, Sizes), 3000, async sample =>
            Assert.That(
                await TextOf(sample.Item1, sample.Item2),
                Is.EqualTo(await TextOf(sample.Item1)).And.Not.Contain('\e')
            )
        );

    [Test]
    public Task No_bytes_can_swallow_what_follows() =>
        Seeded.CheckAsync(Gen.Select(Noise, Sizes), 3000, async sample =>
            Assert.That(await TextOf([.. sample.Item1, .. "x\r\nnext"u8], sample.Item2), Does.EndWith("\nnext"))
        );

    [Test]
    public Task An_unfinished_sequence_holds_back_a_bounded_amount_and_then_loses_nothing() =>
        Seeded.CheckAsync(Gen.Select(Gen.OneOf("\e]x", "\eP;", "\e_x", "\e[1", "\e  "), Gen.Int[1, 5000]), 40, sample =>
        {
            var output = new TextBuffer();
            var parser = new Parser(new EscapeFilter(output, default));
            parser.Write(Encoding.UTF8.GetBytes(sample.Item1));
            int sent = 0;
            for (; sent < 50_000; sent += sample.Item2)
            {
                parser.Write(Encoding.UTF8.GetBytes(new string(sample.Item1[^1], sample.Item2)));
                Assert.That(sent + sample.Item2 - output.Text.Length, Is.LessThanOrEqualTo(Parser.MaxStringLength));
            }

            Assert.That(output.Text.Length, Is.GreaterThanOrEqualTo(sent));
            return Task.CompletedTask;
        });

    [TestCase("a\e]0;never closed\r\nb", "a0;never closed\nb")]
    [TestCase("a\e]0;never closed", "a0;never closed")]
    [TestCase("a\e[31", "a")]
    [TestCase("a\e[31é", "aé")]
    public async Task An_unfinished_string_gives_its_text_back_at_the_end(string output, string expected) =>
        Assert.That(await TextOf(Encoding.UTF8.GetBytes(output)), Is.EqualTo(expected));

    [TestCase("a\e[3\r1mb", "a\nb")]
    [TestCase("a\e[3\0;\u007f1mb", "a\0b")]
    [TestCase("a\e(\nBb", "a\nb")]
    [TestCase("a\e]0;two\r\nlines\ab", "ab")]
    [TestCase("a\ePone\atwo\e\\b", "ab")]
    public async Task A_control_character_inside_a_sequence_leaks_none_of_it(string output, string expected) =>
        Assert.That(await TextOf(Encoding.UTF8.GetBytes(output), 1), Is.EqualTo(expected));

    [TestCase("Total: 10\e[9b bytes", "Total: 10000000000 bytes")]
    [TestCase("😀\e[2b\e[2b", "😀😀😀")]
    [TestCase("a\r\n\e[2b", "a\n")]
    public async Task A_repeated_character_is_spelled_out(string output, string expected) =>
        Assert.That(await TextOf(Encoding.UTF8.GetBytes(output), 1), Is.EqualTo(expected));

    [Test]
    public async Task Sequences_are_dropped_in_other_encodings_too([Values("utf-16", "latin1")] string name)
    {
        var encoding = Encoding.GetEncoding(name);
        var talk = new Conversation(ScriptedStream.Of(encoding.GetBytes("\e]0;é\a\e[1mcafé\e[2b"), 3))
        {
            Encoding = encoding,
        };

        Assert.That(await talk.ReadToEndAsync(), Is.EqualTo("cafééé"));
    }

    [Test]
    public async Task Escapes_can_be_kept() =>
        Assert.That(
            await new Conversation(ScriptedStream.Of("\e[31mred")) { IgnoreEscapes = false }.ReadToEndAsync(),
            Is.EqualTo("\e[31mred")
        );

    private static Task<string> TextOf(byte[] bytes, params int[] sizes) =>
        new Conversation(ScriptedStream.Of(bytes, sizes)).ReadToEndAsync();
}

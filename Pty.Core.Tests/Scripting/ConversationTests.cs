using System.Text;
using System.Text.RegularExpressions;

namespace Pty.Core.Tests.Scripting;

[CancelAfter(60_000)]
public class ConversationTests
{
    private static readonly TimeSpan Brief = TimeSpan.FromMilliseconds(20);

    [Test]
    public async Task Text_after_a_match_stays_for_the_next_call()
    {
        var talk = new Conversation(ScriptedStream.Of("one two=22; three"));

        ExpectMatch first = await talk.ExpectAsync("ne");
        ExpectMatch second = await talk.ExpectAsync(Pattern(@"(\w+)=(x)?(?<n>\d+);"));

        Assert.That((first.Index, first.Before, first.Text, second.Before), Is.EqualTo((0, "o", "ne", " ")));
        Assert.That(string.Join('|', second.Groups), Is.EqualTo("two=22;|two||22"));
        Assert.That(await talk.ReadToEndAsync(), Is.EqualTo(" three"));
        Assert.That(await talk.ReadToEndAsync(), Is.Empty);
    }

    [TestCase("c", "b", 1)]
    [TestCase("cd", "bcde", 1)]
    [TestCase("bc", "b", 0)]
    public async Task The_earliest_match_wins_and_then_the_first_pattern(string first, string second, int expected) =>
        Assert.That(
            (
                await new Conversation(ScriptedStream.Of("abcde")).ExpectAnyAsync([Pattern(first), Pattern(second)])
            ).Index,
            Is.EqualTo(expected)
        );

    [Test]
    public async Task A_Regex_reaches_back_16384_characters_however_they_arrive([Values(100, 4096, 1 << 20)] int size)
    {
        string block = "<" + new string('x', 16384 - 2) + ">";

        ExpectMatch match = await new Conversation(
            ScriptedStream.Of(new string('.', 100_001) + block, size)
        ).ExpectAsync(Pattern("<x*>"));

        Assert.That((match.Before.Length, match.Text), Is.EqualTo((100_001, block)));
    }

    [Test]
    public async Task Anchors_see_the_text_and_not_the_window_that_is_searched()
    {
        var talk = new Conversation(ScriptedStream.Of("a" + new string('x', 100_000) + "!", 1000));
        ExpectException noMatch = await FailureOf<ExpectException>(talk.ExpectAsync(Pattern(@"^x|\bx")));
        Assert.That(noMatch.TimedOut, Is.False);

        // All of it is waiting now, and is searched in windows.
        Assert.That((await talk.ExpectAsync(Pattern("x$|x+"))).Text, Has.Length.EqualTo(100_000));
    }

    [Test]
    public async Task A_time_out_shows_the_pattern_and_the_output_and_loses_nothing(
        [Values] bool streamIgnoresCancellation
    )
    {
        var stream = new ScriptedStream(streamIgnoresCancellation);
        var talk = new Conversation(stream);
        stream.Feed("> hello\r\n\apass");
        await talk.ExpectAsync("> ");
        await talk.SendLineAsync("hunter2");
        talk.Timeout = Brief;

        ExpectException failure = await FailureOf<ExpectException>(talk.ExpectAsync("password:"));

        Assert.That(failure.TimedOut, Is.True);
        Assert.That(
            failure.Message,
            Is.EqualTo("""Timed out after 0.02 s waiting for "password:". The unmatched output is "hello\n\x07pass".""")
        );
        stream.Feed("word:");
        talk.Timeout = TimeSpan.MaxValue;
        Assert.That((await talk.ExpectAsync("password:", Deadline)).Before, Is.EqualTo("hello\n\a"));
    }

    [Test]
    public async Task A_time_out_fires_even_if_output_never_pauses()
    {
        await using PtyProcess yes = PtyProcess.Start("yes");
        var talk = new Conversation(yes.Terminal.Stream) { Timeout = Brief, BufferLimit = int.MaxValue };

        Assert.That((await FailureOf<ExpectException>(talk.ExpectAsync("no"))).TimedOut, Is.True);
    }

    [Test]
    public async Task After_a_time_out_the_terminal_can_be_read_directly()
    {
        await using PtyProcess cat = StartRaw("cat");
        await FailureOf<ExpectException>(new Conversation(cat.Terminal.Stream) { Timeout = Brief }.ExpectAsync("x"));

        await cat.TypeAsync("mine.");

        Assert.That(await cat.ReadUntilAsync("."), Is.EqualTo("mine"));
    }

    [Test]
    public async Task An_early_end_shows_the_last_of_the_output_and_keeps_all_of_it()
    {
        string output = new string('.', 5000) + "fatal: no such file";
        var talk = new Conversation(ScriptedStream.Of(output));

        ExpectException failure = await FailureOf<ExpectException>(
            talk.ExpectAnyAsync([Pattern("a+b"), Pattern("ok")])
        );

        Assert.That(failure.TimedOut, Is.False);
        Assert.That(
            failure.Message,
            Does.StartWith("The output ended while waiting for /a+b/ or /ok/.")
                .And.Contain("no such file")
                .And.Length.LessThan(600)
        );
        Assert.That(await talk.ReadToEndAsync(), Is.EqualTo(output));
    }

    [Test]
    public async Task Past_BufferLimit_it_throws_and_the_conversation_can_go_on()
    {
        var talk = new Conversation(ScriptedStream.Of("0123456789ab-cdefghij-end", 4)) { BufferLimit = 14 };

        ExpectException failure = await FailureOf<ExpectException>(talk.ExpectAsync("end"));

        Assert.That((failure.TimedOut, failure.Message.Contains("BufferLimit (14")), Is.EqualTo((false, true)));
        Assert.That((await talk.ExpectAsync("-")).Before, Is.EqualTo("0123456789ab"));
        Assert.That((await talk.ExpectAsync("end")).Before, Is.EqualTo("cdefghij-"));
    }

    [Test]
    public async Task Cancelling_is_not_a_time_out_and_a_second_wait_is_refused()
    {
        var talk = new Conversation(new ScriptedStream());
        using var cancel = new CancellationTokenSource();
        Task wait = talk.ExpectAsync("x", cancel.Token);
        await FailureOf<InvalidOperationException>(talk.ExpectAsync("y"));

        cancel.Cancel();

        Assert.That((await FailureOf<OperationCanceledException>(wait)).CancellationToken, Is.EqualTo(cancel.Token));
    }

    [TestCase("utf-8", new byte[] { 0x61, 0xff, 0xe2, 0x82, 0xac, 0xe2, 0x82 }, "a\uFFFD€\uFFFD")]
    [TestCase("us-ascii", new byte[] { 0x61, 0xe9 }, "a\uFFFD")]
    [TestCase("iso-8859-1", new byte[] { 0x61, 0xe9 }, "aé")]
    [TestCase("utf-16", new byte[] { 0x1b, 0, 0x63, 0, 0x3d, 0xd8, 0x00, 0xde }, "😀")]
    [TestCase("shift_jis", new byte[] { 0x93, 0xfa, 0x96, 0x7b }, "日本")]
    public async Task Any_encoding_works_and_invalid_bytes_become_U_FFFD(string name, byte[] bytes, string expected)
    {
        Encoding encoding = CodePagesEncodingProvider.Instance.GetEncoding(name) ?? Encoding.GetEncoding(name);

        Assert.That(
            await new Conversation(ScriptedStream.Of(bytes, 1)) { Encoding = encoding }.ReadToEndAsync(),
            Is.EqualTo(expected)
        );
    }

    [Test]
    public async Task Sending_uses_the_encoding_and_refuses_what_it_cannot_express()
    {
        var stream = new ScriptedStream();
        var talk = new Conversation(stream) { Encoding = Encoding.Latin1 };

        await talk.SendLineAsync("é");
        foreach (char key in "cD[?@")
        {
            await talk.SendControlAsync(key);
        }

        Assert.That(
            Assert.Throws<ArgumentException>(() => talk.SendAsync("a€").AsTask())!.Message,
            Does.Contain("index 1").And.Not.Contain("€")
        );
        Assert.Throws<ArgumentOutOfRangeException>(() => talk.SendControlAsync('1').AsTask());
        Assert.That(stream.ToArray(), Is.EqualTo(new byte[] { 0xe9, 13, 3, 4, 27, 127, 0 }));
    }

    [Test]
    public void Bad_arguments_are_refused()
    {
        var talk = new Conversation(Stream.Null);

        Assert.Throws<ArgumentException>(() => talk.ExpectAsync(""));
        Assert.Throws<ArgumentException>(() => talk.ExpectAnyAsync(Array.Empty<Regex>()));
        Assert.Throws<ArgumentException>(() => talk.ExpectAsync(Pattern("x", RegexOptions.RightToLeft)));
        Assert.Throws<ArgumentOutOfRangeException>(() => talk.Timeout = TimeSpan.FromSeconds(-1));
        Assert.Throws<ArgumentOutOfRangeException>(() => _ = new Conversation(Stream.Null) { BufferLimit = 0 });
    }

    [Test]
    public async Task A_large_text_sent_to_a_program_that_echoes_comes_back_whole([Values] bool alreadyWaiting)
    {
        await using PtyProcess cat = StartRaw("cat");
        var talk = new Conversation(cat.Terminal.Stream);
        string text = string.Join('é', Enumerable.Range(0, Rounds(400_000)));
        Task<ExpectMatch>? waiting = alreadyWaiting ? talk.ExpectAsync("end", Deadline) : null;

        await talk.SendAsync(text + "end", Deadline);

        Assert.That((await (waiting ?? talk.ExpectAsync("end", Deadline))).Before, Is.EqualTo(text));
    }

    [Test]
    public async Task A_send_that_is_never_taken_times_out_without_showing_the_text()
    {
        await using PtyProcess deaf = StartRaw("sleep", "60");
        var talk = new Conversation(deaf.Terminal.Stream) { Timeout = Brief };

        ExpectException failure = await FailureOf<ExpectException>(
            talk.SendAsync(string.Concat(Enumerable.Repeat("hunter2", 100_000))).AsTask()
        );

        Assert.That((failure.TimedOut, failure.ToString().Contains("hunter2")), Is.EqualTo((true, false)));
    }

    internal static Regex Pattern(string pattern, RegexOptions options = default) => new(pattern, options);
}

using System.Text;
using System.Text.RegularExpressions;
using CsCheck;

namespace Pty.Core.Tests.Scripting;

/// <summary>What a Conversation's patterns see, and what its failures tell.</summary>
[CancelAfter(120_000)]
public class ConversationMatchTests
{
    [TestCase("a\r\nb\r\n", "a\nb\n")]
    [TestCase("a\r\n\r42\r\n", "a\n42\n")]
    [TestCase("a\r\n\r\nb\n\n", "a\n\nb\n\n")]
    [TestCase("dos\r\r\n10%\r100%", "dos\n10%\n100%")]
    [TestCase("a\r\e[m\e[K\r\nb", "a\nb")]
    public async Task Every_line_ends_in_a_line_feed_at_any_split(string output, string text)
    {
        Assert.That(await new Conversation(ScriptedStream.Of(output)).ReadToEndAsync(Deadline), Is.EqualTo(text));
        Assert.That(await new Conversation(ScriptedStream.Of(output, 1)).ReadToEndAsync(Deadline), Is.EqualTo(text));
        Assert.That(
            (
                await new Conversation(ScriptedStream.Of(output)).ExpectAsync(output.Replace("\e[m\e[K", ""), Deadline)
            ).Text,
            Is.EqualTo(text)
        );
    }

    [TestCase("sqlite3", "sqlite> ", "select 6*7;", ".quit")]
    [TestCase("bash", "ready> ", "echo $((6*7))", "exit")]
    public async Task Anchors_work_at_a_line_editor(string program, string prompt, string question, string quit)
    {
        await using var child = PtyProcess.Start(
            Installed(program, program == "bash" ? ["--norc"] : [])
                .With("PS1", prompt)
                .With("SQLITE_HISTORY", "/dev/null")
        );
        var talk = new Conversation(child);
        await talk.ExpectAsync(prompt, Deadline);
        await talk.SendLineAsync(question, Deadline);

        ExpectMatch match = await talk.ExpectAsync(new Regex(@"^(?<answer>\d+)\n", RegexOptions.Multiline), Deadline);
        await talk.SendLineAsync(quit, Deadline);

        Assert.That((match["answer"], await talk.WaitForExitAsync(Deadline)), Is.EqualTo(("42", Exited(0))));
        Assert.That(() => match["other"], Throws.TypeOf<KeyNotFoundException>());
    }

    [Test]
    public async Task A_match_may_be_of_any_length(
        [Values("(?s)BEGIN\n(.*)\nEND", "(?s)^.{6}(.*)\nEND")] string pattern
    )
    {
        await using var child = PtyProcess.Start(Shell("echo BEGIN; seq 20000; echo END; sleep 60"));

        ExpectMatch match = await new Conversation(child).ExpectAsync(new Regex(pattern), Deadline);

        Assert.That(match.Groups[1], Is.EqualTo(Lines(20_000)));
    }

    [Test]
    public Task The_matches_are_those_of_the_same_Regex_on_the_whole_text() =>
        Seeded.CheckAsync(Gen.Int, 150, async seed =>
        {
            var random = new Random(seed);
            string[] words = ["<", ">", "12", "é", "\n", "\n", " ", new('x', random.Next(8) == 0 ? 9000 : 3)];
            string[] patterns = [@"(?s)<(.*?)>", @"(?m)^(\d+)\n", @"(?<=é)(x+)\s", @"(?s)\A(.*?)\n\n", @"(\d+)(?=>)"];
            var pattern = new Regex(patterns[random.Next(patterns.Length)]);
            string text = string.Concat(random.GetItems(words, random.Next(200)));
            var talk = new Conversation(
                ScriptedStream.Of(
                    text.Replace("\n", "\r\n").Replace("é", "\e[1mé"),
                    random.Next(1, 9),
                    random.Next(1, 5000)
                )
            );

            for (Match whole; (whole = pattern.Match(text)).Success; text = text[(whole.Index + whole.Length)..])
            {
                ExpectMatch match = await talk.ExpectAsync(pattern, Deadline);
                Assert.That(
                    (match.Before, match.Text, match.Groups[1]),
                    Is.EqualTo((text[..whole.Index], whole.Value, whole.Groups[1].Value))
                );
            }

            Assert.That(
                (await FailureOf<ExpectException>(talk.ExpectAsync(pattern, Deadline))).UnmatchedText,
                Is.EqualTo(text)
            );
        });

    [Test]
    public async Task Any_of_several_texts_is_awaited()
    {
        ExpectMatch match = await new Conversation(ScriptedStream.Of("ab [y/n] a.")).ExpectAnyAsync(
            ["a.", "[y/n]"],
            Deadline
        );

        Assert.That((match.Index, match.Before), Is.EqualTo((1, "ab ")));
    }

    [Test]
    public async Task Waiting_for_the_exit_reads_meanwhile_and_keeps_the_text()
    {
        await using var child = PtyProcess.Start(Shell("seq 50000; exit 3"));
        var talk = new Conversation(child);

        Assert.That(await talk.WaitForExitAsync(Deadline), Is.EqualTo(Exited(3)));
        Assert.That(await talk.ReadToEndAsync(Deadline), Is.EqualTo(Lines(50_000) + "\n"));
        await FailureOf<InvalidOperationException>(new Conversation(Stream.Null).WaitForExitAsync(Deadline));
    }

    [Test]
    public async Task A_failure_has_the_text_the_status_and_a_hint_about_carriage_returns()
    {
        await using var child = PtyProcess.Start(Shell("echo 42; exit 3"));

        ExpectException failure = await FailureOf<ExpectException>(
            new Conversation(child).ExpectAsync(new Regex(@"\d\r\n"), Deadline)
        );

        Assert.That((failure.UnmatchedText, failure.ExitStatus), Is.EqualTo(("42\n", Exited(3))));
        Assert.That(failure.Message, Does.Contain(@"lines end in \n").And.Contain("exit code 3"));
    }

    [Test]
    public async Task The_time_out_ends_a_match_that_runs_away()
    {
        var talk = new Conversation(ScriptedStream.Of(new string('a', 80) + "!"))
        {
            Timeout = TimeSpan.FromMilliseconds(300),
        };

        Assert.That((await FailureOf<ExpectException>(talk.ExpectAsync(new Regex(@"^(a|aa)+\1$"), Deadline))).TimedOut);
    }

    [Test]
    public async Task A_password_that_is_echoed_reaches_neither_the_log_nor_an_exception([Values(1, 4, 99)] int piece)
    {
        await using PtyProcess device = StartRaw("sh", "-c", $"head -c 8 | dd status=none bs={piece}; echo denied");
        using var log = new StringWriter();
        var talk = new Conversation(device) { Log = log };

        await talk.SendPasswordAsync("hunter2", Deadline);
        ExpectException failure = await FailureOf<ExpectException>(talk.ExpectAsync("welcome", Deadline));

        Assert.That((string[])[log.ToString(), failure.UnmatchedText], Has.All.EqualTo("********\ndenied\n"));
        Assert.That(failure.Message, Does.Not.Contain("hunter"));
    }

    [Test]
    public async Task On_another_stream_a_password_is_simply_sent()
    {
        using var stream = new MemoryStream();

        await new Conversation(stream).SendPasswordAsync("hunter2", Deadline);

        Assert.That(Encoding.UTF8.GetString(stream.ToArray()), Is.EqualTo("hunter2\r"));
    }
}

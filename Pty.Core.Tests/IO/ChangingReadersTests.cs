using System.Text;
using System.Text.RegularExpressions;
using CsCheck;

namespace Pty.Core.Tests.IO;

/// <summary>A pty has one reader at a time, and nothing falls between two.</summary>
[CancelAfter(120_000)]
public class ChangingReadersTests
{
    [Test]
    public async Task Lines_continue_right_after_a_match()
    {
        await using var child = PtyProcess.Start(Shell(@"stty -echo; printf 'READY!\na\nb\n'; read go; echo c"));
        var talk = new Conversation(child);

        await talk.ExpectAsync("READY", Deadline);
        await talk.SendLineAsync("", Deadline);

        Assert.That(string.Join(',', await child.ReadLinesAsync(Deadline).ToArrayAsync()), Is.EqualTo("!,a,b,c"));
    }

    [TestCase("é", "\e[1m!\r\n\e[31mred\r\n")]
    [TestCase("!\n", "\e[31mred\r\n")]
    public async Task The_stream_gets_the_bytes_after_a_match_as_they_came(string expected, string rest)
    {
        await using var child = PtyProcess.Start("printf", @"\e[32mcafé\e[1m!\n\e[31mred\n");

        await new Conversation(child).ExpectAsync(expected, Deadline);

        Assert.That(await new StreamReader(child.Stream).ReadToEndAsync(Deadline), Is.EqualTo(rest));
    }

    [Test]
    public async Task Attaching_shows_what_followed_the_login()
    {
        (_, string output, _) = await HostProcess.CaptureAsync(HostProcess.Command(Attach.AfterAConversation));

        Assert.That(output, Is.EqualTo(" \e[1mWelcome\e[m\r\n"));
    }

    [Test]
    public async Task A_query_that_two_readers_see_gets_one_reply()
    {
        await using var child = PtyProcess.Start(
            Bash(@"stty -icanon -echo; printf 'one\e[5n two\n'; read -r all; echo ${#all}")
        );
        var talk = new Conversation(child);
        await talk.ExpectAsync("one", Deadline);
        await child.ReadLinesAsync(Deadline).FirstAsync();

        await talk.SendAsync("\n", Deadline);

        Assert.That(await talk.ReadToEndAsync(Deadline), Is.EqualTo("4\n"));
    }

    [Test]
    public async Task A_second_reader_is_refused_with_the_name_of_the_first()
    {
        await using var child = PtyProcess.Start("cat");
        using var stop = new CancellationTokenSource();
        Task expecting = new Conversation(child).ExpectAsync("never", stop.Token);

        await AssertAllRefusedAsync(child, "a Conversation");
        await stop.CancelAsync();
        await FailureOf<OperationCanceledException>(expecting);

        Task<PtyLine> line = child.ReadLinesAsync(Deadline).FirstAsync().AsTask();
        await AssertAllRefusedAsync(child, "ReadLinesAsync");
        await child.TypeAsync("a\r");
        Assert.That((await line).Text, Is.EqualTo("a"));

        await using var terminal = HeadlessTerminal.Start("cat");
        await AssertAllRefusedAsync(terminal.Process, "a HeadlessTerminal");
    }

    [Test]
    public async Task A_pending_read_of_the_stream_is_a_reader_too()
    {
        await using var child = PtyProcess.Start("cat");
        ValueTask<int> pending = child.Stream.ReadAsync(new byte[1], Deadline);

        Task second = new Conversation(child).ExpectAsync("a", Deadline);

        Assert.That((await FailureOf<InvalidOperationException>(second)).Message, Does.Contain("Stream"));
        await child.TypeAsync("a");
        await pending;
    }

    [Test]
    public Task Any_sequence_of_readers_over_any_split_gives_the_text_once_and_whole() =>
        Seeded.CheckAsync(Gen.Int, 60, async seed =>
        {
            var random = new Random(seed);
            string[] words = ["a", "é", "世界", " ", "😀", "\e[31m", "\e[m", "\e]0;title\a", "long-word-", "\n", "\n"];
            string coloured = string.Concat(random.GetItems(words, random.Next(300))) + "\n";
            string text = WithoutEscapes(coloured);
            using var folder = new TempFolder();
            await using var child = PtyProcess.Start(
                Shell($"dd status=none bs={random.Next(1, 200)} if={folder.Write("text", coloured)}")
            );
            Conversation[] talks = [new(child), new(child)];

            var read = new StringBuilder();
            while (read.Length < text.Length)
            {
                string next = string.Concat(text[read.Length..].EnumerateRunes().Take(random.Next(1, 30)));
                read.Append(
                    random.Next(4) switch
                    {
                        0 => await child.ReadLinesAsync(Deadline).FirstAsync() + "\n",
                        1 => ReadLine(child.Stream),
                        _ => await talks[random.Next(2)].ExpectAsync(next, Deadline) is var match
                            ? match.Before + match.Text
                            : "",
                    }
                );
                Assert.That(text, Does.StartWith(read.ToString()));
            }

            Assert.That(await talks[0].ReadToEndAsync(Deadline), Is.Empty);
        });

    private static string WithoutEscapes(string text) => Regex.Replace(text, @"\e\[\d*m|\e\].*?\a|\r", "");

    private static string ReadLine(Stream stream)
    {
        List<byte> line = [];
        while (line is not [.., (byte)'\n'] && stream.ReadByte() is >= 0 and int next)
        {
            line.Add((byte)next);
        }

        return WithoutEscapes(Encoding.UTF8.GetString([.. line]));
    }

    private static async Task AssertAllRefusedAsync(PtyProcess child, string other)
    {
        Func<Task>[] readers =
        [
            async () => await child.Stream.ReadExactlyAsync(new byte[1], Deadline),
            async () => await child.Terminal.Stream.ReadExactlyAsync(new byte[1], Deadline),
            async () => await child.ReadLinesAsync(Deadline).FirstAsync(),
            () => new Conversation(child).ExpectAsync("a", Deadline),
            () => child.AttachAsync(cancellationToken: Deadline),
        ];
        foreach (Func<Task> read in readers)
        {
            Assert.That((await FailureOf<InvalidOperationException>(read())).Message, Does.Contain(other));
        }
    }
}

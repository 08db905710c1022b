using System.Text;

namespace Pty.Core.Tests.Scripting;

[CancelAfter(60_000)]
public class QueryReplyTests
{
    private const string Asks = @"printf 'x\nabc\e[6n'; read -rsd R r; echo ""${r#*[}""";
    private const string Questions = "\e[6n\e[c\e[>c\e[18t\e]11;?\atext\n";

    [Test]
    public async Task A_script_that_queries_and_then_turns_echo_off_is_answered(
        [Values(Asks, @"printf 'x\nabc\e[6n'; sleep 0.3; read -rsd R r; echo ""${r#*[}""")] string script
    )
    {
        await using PtyProcess child = PtyProcess.Start(Bash(script));

        Assert.That(await new Conversation(child.Terminal.Stream).ReadToEndAsync(Deadline), Is.EqualTo("x\nabc2;4\n"));
        Assert.That(await OutputOf(Bash(script)), Is.EqualTo("x\nabc\e[6n2;4"));
    }

    [Test]
    public async Task Console_finds_the_cursor() =>
        Assert.That(
            (await PtyProcess.RunAsync(Scenario(ConsoleChild.FindsTheCursor), Deadline)).ExactText.TrimEnd(),
            Is.EqualTo("abc at (3, 0)")
        );

    [Test]
    public async Task Console_ReadLine_takes_a_backspace()
    {
        await using PtyProcess child = PtyProcess.Start(Scenario(ConsoleChild.ReadsLines));
        var talk = new Conversation(child.Terminal.Stream);

        await talk.ExpectAsync("line? ");
        await Until(() => child.Terminal.IsWaitingForInput != false);
        await talk.SendLineAsync("wox\x7frld");

        Assert.That((await talk.ExpectAsync(ConversationTests.Pattern("got <(.*)>"))).Groups[1], Is.EqualTo("world"));
    }

    [Test]
    public async Task A_second_conversation_goes_on_from_the_firsts_cursor_at_the_terminals_size()
    {
        await using PtyProcess child = PtyProcess.Start(
            Bash(@"stty -echo; printf 'one\ntwo'; read; printf '\e[6n\e[18t'; read -rd t r; echo ""<${r//$'\e'}>""")
        );
        await new Conversation(child.Terminal.Stream).ExpectAsync("two");
        child.Terminal.Size = new WindowSize(100, 30);
        var talk = new Conversation(child.Terminal.Stream);
        await talk.SendLineAsync("");

        Assert.That(await talk.ReadToEndAsync(Deadline), Is.EqualTo("<[2;4R[8;30;100>\n"));
    }

    [Test]
    public async Task A_file_full_of_terminal_queries_comes_out_as_it_is([Values] bool raw)
    {
        using var folder = new TempFolder();
        string text = string.Concat(Enumerable.Repeat(Questions, 20_000));

        PtyResult result = await PtyProcess.RunAsync(
            new PtyStartInfo("cat", folder.Write("questions", text)) { Terminal = raw ? Raw : new() },
            Deadline
        );

        Assert.That(result.Text, Is.EqualTo(raw ? text : text.Replace("\n", "\r\n")));
    }

    [Test]
    public async Task A_reply_that_nobody_reads_does_not_reach_a_later_read()
    {
        await using PtyProcess child = PtyProcess.Start(
            Bash(@"printf '\e[6nName? '; read -r name; read -rsn1 -p Key? key; printf '<%q %q>' ""$name"" ""$key""")
        );
        var talk = new Conversation(child.Terminal.Stream);

        await talk.ExpectAsync("Name? ");
        await Until(() => child.Terminal.QueryReplies.IsIdle);
        await talk.SendLineAsync("me");
        await talk.ExpectAsync("Key?");
        await talk.SendAsync("k");

        Assert.That(await talk.ReadToEndAsync(Deadline), Is.EqualTo("<me k>"));
    }

    [Test]
    public async Task A_reply_never_lands_inside_typed_text()
    {
        using var folder = new TempFolder();
        string text = $"<{new string('x', 300_000)}>";
        await using PtyProcess child = StartRaw(
            "sh",
            "-c",
            @"head -c 1000 >""$0""; printf '\033[5n'; head -c 299006 >>""$0""",
            folder["typed"]
        );
        var talk = new Conversation(child.Terminal.Stream);

        await talk.SendAsync(text);
        await talk.ReadToEndAsync(Deadline);

        Assert.That(File.ReadAllText(folder["typed"]), Is.EqualTo(text + "\e[0n"));
    }

    [Test]
    public async Task Every_one_of_many_queries_is_answered_whole()
    {
        PtyStartInfo asker = Shell(
            @"printf '\033[5n%.0s' $(seq 5000); head -c 20000 | tr -d '\033' | fold -w3 | uniq -c"
        );
        asker.Terminal = Raw;

        Assert.That((await PtyProcess.RunAsync(asker, Deadline)).ExactText.Trim(), Is.EqualTo("5000 [0n"));
    }

    [Test]
    public async Task Neither_the_stream_nor_a_conversation_that_keeps_escapes_answers()
    {
        await using PtyProcess child = StartRaw("sh", "-c", @"printf '\033[5n1\033[5n2'; head -c 1");
        await child.ReadUntilAsync("1");
        var talk = new Conversation(child.Terminal.Stream) { IgnoreEscapes = false, Encoding = Encoding.ASCII };
        await talk.ExpectAsync("2");
        await talk.SendAsync("!");

        Assert.That(await talk.ReadToEndAsync(Deadline), Is.EqualTo("!"));
    }
}

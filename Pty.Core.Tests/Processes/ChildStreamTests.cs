using System.Text;

namespace Pty.Core.Tests.Processes;

/// <summary>PtyProcess.Stream and ReadLinesAsync.</summary>
[CancelAfter(120_000)]
public class ChildStreamTests
{
    private const string Reopens = "exec <&- >&- 2>&-; sleep .3; exec <>/dev/tty >&0";

    [Test]
    public async Task It_ends_with_the_child_and_loses_nothing_whatever_a_job_does(
        [Values("sleep 60", "exec yes '' | tr '\\n' '\\0'")] string job,
        [Values] bool blocking
    )
    {
        await using var child = PtyProcess.Start(Shell($"trap '' HUP; {job} & seq 5000"));
        var all = new MemoryStream();
        byte[] small = new byte[500];

        while (
            (blocking ? child.Stream.Read(small) : await child.Stream.ReadAsync(small, Deadline)) is > 0 and int count
        )
        {
            all.Write(small, 0, count);
        }

        Assert.That(child.HasExited);
        child.Kill(entireProcessTree: true);
        Assert.That(
            Encoding.ASCII.GetString(all.ToArray()).Replace("\0", "").Replace("\r", ""),
            Is.EqualTo(Lines(5000) + "\n")
        );
        Assert.That(await child.Stream.ReadAsync(small, Deadline), Is.Zero);
    }

    [Test]
    public async Task It_does_not_end_while_the_child_has_its_terminal_closed([Values] bool blocking)
    {
        await using var child = PtyProcess.Start(Shell($"echo before; {Reopens}; echo after"));
        using var reader = new StreamReader(child.Stream);

        Assert.That(
            blocking ? reader.ReadToEnd() : await reader.ReadToEndAsync(Deadline),
            Is.EqualTo("before\r\nafter\r\n")
        );
    }

    [Test]
    public async Task A_conversation_survives_vhangup_as_login_calls_it()
    {
        Require.SysAdmin();
        const string Login = """
            import ctypes, os, signal, time
            name = os.ttyname(0)
            signal.signal(signal.SIGHUP, signal.SIG_IGN)
            for fd in 0, 1, 2: os.close(fd)
            assert ctypes.CDLL(None).vhangup() == 0
            time.sleep(0.005)
            fd = os.open(name, os.O_RDWR)
            os.write(fd, b'login: ')
            os.write(fd, b'hello ' + os.read(fd, 100))
            """;
        await using var child = PtyProcess.Start(Installed("python3", "-c", Login));
        var talk = new Conversation(child.Stream);

        await talk.ExpectAsync("login: ", Deadline);
        await talk.SendLineAsync("al", Deadline);

        Assert.That(await talk.ReadToEndAsync(Deadline), Is.EqualTo("al\nhello al\n"));
    }

    [Test]
    public async Task A_large_write_while_the_terminal_is_closed_arrives_whole()
    {
        PtyStartInfo startInfo = Shell($"{Reopens}; head -c 200000 | wc -c");
        startInfo.Terminal = Raw;
        await using var child = PtyProcess.Start(startInfo);
        await child.ReadToEndAsync();

        await child.Stream.WriteAsync(new byte[200_000], Deadline);

        Assert.That(await new StreamReader(child.Stream).ReadToEndAsync(Deadline), Is.EqualTo("200000\n"));
        await FailureOf<PtyException>(child.Stream.WriteAsync(new byte[1], Deadline).AsTask());
    }

    [Test]
    public async Task Input_and_keys_reach_a_child_that_reopens_its_terminal()
    {
        PtyStartInfo startInfo = Shell($"{Reopens}; printf 'name: '; read n; echo hello $n");
        await using var terminal = HeadlessTerminal.Start(startInfo);
        startInfo.Input = "al\n";
        await terminal.TypeAsync("bo\n", Deadline);

        Assert.That(await OutputOf(startInfo), Does.EndWith("hello al"));
        await terminal.WaitForAsync("hello bo", Deadline);
    }

    [Test]
    public async Task On_a_pty_of_the_callers_each_childs_stream_ends_and_disposing_it_closes_nothing()
    {
        using var pair = PtyPair.Open();
        foreach (string word in (string[])["first", "second"])
        {
            await using var child = PtyProcess.Start(new PtyStartInfo("echo", word), pair);
            using var reader = new StreamReader(child.Stream);

            Assert.That(await reader.ReadToEndAsync(Deadline), Is.EqualTo($"{word}\r\n"));
        }
    }

    [Test]
    public async Task With_AnswerQueries_a_query_gets_one_reply_and_the_bytes_are_unchanged([Values] bool conversation)
    {
        PtyStartInfo startInfo = Bash(
            @"stty -icanon -echo; printf 'ab\e[6n'; read -d R -r at; printf '\e[5n'; read -d n -r ok; echo ${at#?}${ok#?}"
        );
        startInfo.AnswerQueries = true;
        await using var child = PtyProcess.Start(startInfo);

        string output = conversation
            ? await new Conversation(child.Stream).ReadToEndAsync(Deadline)
            : await new StreamReader(child.Stream).ReadToEndAsync(Deadline);

        Assert.That(output, Is.EqualTo(conversation ? "ab[1;3[0\n" : "ab\e[6n\e[5n[1;3[0\r\n"));
    }

    [Test]
    public async Task Lines_come_when_they_are_complete_and_another_enumeration_continues()
    {
        await using var child = PtyProcess.Start(
            Bash(@"stty -echo; printf '\e[31mred\e[m\n10%%\r100%%\n\na\tb\r\n'; read; seq 3000; printf last")
        );

        Assert.That(
            await child.ReadLinesAsync(Deadline).Take(2).Select(line => line.Text).ToArrayAsync(),
            Is.EqualTo(["red", "100%"])
        );
        await child.TypeAsync("\r");

        Assert.That(
            string.Join('\n', await child.ReadLinesAsync(Deadline).ToArrayAsync()),
            Is.EqualTo($"\na\tb\n{Lines(3000)}\nlast")
        );
    }

    [Test]
    public async Task A_very_long_line_comes_in_parts_and_queries_are_answered()
    {
        await using var child = PtyProcess.Start(
            Bash(@"stty -icanon -echo; printf '\e[6n'; read -d R; head -c 1048600 /dev/zero | tr '\0' x; echo")
        );

        Assert.That(
            (await child.ReadLinesAsync(Deadline).ToArrayAsync()).Select(line => line.Text.Length),
            Is.EqualTo([1 << 20, 24])
        );
    }

    [Test]
    public void A_results_text_is_computed_once()
    {
        var result = new PtyResult(Exited(0), "one\r\n"u8.ToArray());
        string exact = result.ExactText;

        Assert.That(result.ExactText, Is.SameAs(exact).And.EqualTo("one\n"));
    }

    [Test]
    public async Task A_long_line_arrives_whole_however_it_is_written(
        [Values(7, 3000, 10_001)] int piece,
        [Values] bool blocks
    )
    {
        await using var child = PtyProcess.Start(Shell("stty -echo; echo; head -n 1 | wc -c"));
        await child.ReadUntilAsync("\n");

        foreach (byte[] part in Enumerable.Repeat((byte)'x', 10_000).Append((byte)'\n').Chunk(piece))
        {
            await (
                blocks ? Task.Run(() => child.Stream.Write(part)) : child.Stream.WriteAsync(part, Deadline).AsTask()
            );
        }

        Assert.That(await child.ReadNumberAsync(), Is.EqualTo(10_001));
    }

    [Test]
    public async Task A_pending_write_fails_at_the_exit_though_the_slave_stays_open([Values] bool isRaw)
    {
        using var pair = PtyPair.Open(isRaw ? Raw : null);
        await using var child = PtyProcess.Start(new PtyStartInfo("sleep", "60"), pair);
        Task write = child.Stream.WriteAsync(new byte[1 << 20], Deadline).AsTask();

        child.Kill();

        Assert.That((await FailureOf<PtyException>(write)).Message, Does.Contain("the child has exited"));
    }
}

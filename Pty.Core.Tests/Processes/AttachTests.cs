namespace Pty.Core.Tests.Processes;

/// <summary>
/// The test host attaches to a child. Its own terminal is one that the test holds, or its streams are pipes.
/// </summary>
[CancelAfter(90_000)]
public class AttachTests
{
    [Test]
    public async Task Keys_size_and_status_pass_through_and_the_terminal_is_restored()
    {
        using var folder = new TempFolder();
        const string Script =
            "echo ready; read line; trap 'stty size' WINCH; trap 'exit 7' INT; stty size; while :; do sleep 0.05; done";
        await using PtyProcess host = StartOnTerminal(
            HostProcess.Command(Attach.ToTheEnd, folder["log"], "sh", "-c", Script)
        );
        await host.ReadUntilAsync("ready\r\n");
        Assert.That(host.Terminal.Attributes, Is.EqualTo(Termios.Default.ToRaw()));

        await host.TypeAsync("hello\r");
        await host.ReadUntilAsync("hello\r\n");
        await host.ReadUntilAsync("30 100\r\n");
        host.Terminal.Size = new WindowSize(111, 33);
        await host.ReadUntilAsync("33 111\r\n");
        await host.TypeAsync("\x03");

        Assert.That(await host.WaitForExitAsync(Deadline), Is.EqualTo(Exited(7)));
        Assert.That(host.Terminal.Attributes, Is.EqualTo(Termios.Default));
        Assert.That(File.ReadAllText(folder["log"]), Does.Contain("ready\r\nhello\r\n30 100\r\n33 111\r\n"));
    }

    [Test]
    public async Task After_detaching_the_next_input_is_the_hosts([Values("cancel", "dispose")] string how)
    {
        await using PtyProcess host = await StartLeavingAsync(how);
        await host.ReadUntilAsync("detached");
        Assert.That(host.Terminal.Attributes, Is.EqualTo(Termios.Default));

        await host.TypeAsync("mine\r");

        await host.ReadUntilAsync("host read mine");
    }

    [Test]
    public async Task The_terminal_is_restored_when_the_host_ends_abruptly(
        [Values("exit", "crash", "SIGTERM", "SIGHUP", "SIGINT")] string how
    )
    {
        await using PtyProcess host = await StartLeavingAsync(how);

        if (Enum.TryParse(how, out Signal signal))
        {
            host.SendSignal(signal);
        }

        await host.ReadToEndAsync();
        Assert.That(host.Terminal.Attributes, Is.EqualTo(Termios.Default));
    }

    [Test]
    public async Task Raw_mode_comes_back_after_the_host_is_stopped_and_continued()
    {
        await using PtyProcess host = await StartLeavingAsync("never");
        host.SendSignal(Signal.SIGSTOP);
        host.Terminal.Attributes = Termios.Default;

        host.SendSignal(Signal.SIGCONT);

        await Until(() => host.Terminal.Attributes == Termios.Default.ToRaw());
        Assert.That(host.ExitStatus, Is.Null);
    }

    [TestCase("", "wc -c", "0")]
    [TestCase("one\ntwo\n", "wc -l", "2")]
    [TestCase("no line end", "wc -c", "11")]
    [TestCase("text\n", "cat >/dev/null; cat; echo both", "both")]
    [TestCase("sleep 0.2; echo $((6 * 7))\n", "sleep 0.2; exec bash --norc --noprofile", "42")]
    public async Task The_end_of_redirected_input_reaches_the_child(string input, string script, string expected)
    {
        (int code, string output, string error) = await HostProcess.CaptureAsync(
            HostProcess.Command(Attach.ToTheEnd, "/dev/null", "sh", "-c", script),
            input
        );

        Assert.That(output, Does.Contain(expected + "\r\n"));
        Assert.That(code, Is.Zero, error);
    }

    [TestCase("a\r\nb\r\n", "cat", "a\nb\n")]
    [TestCase("a\rb\r\r\n", "cat", "a\nb\n\n")]
    [TestCase("a\r\nb\r\n", "stty raw; head -c 6", "a\r\nb\r\n")]
    [TestCase("a\n", "read line; sleep 0.3; stty raw min 0 time 5; cat", "")]
    [TestCase("a\n", "sleep 0.3; stty -icanon -echo; head -c 2; stty min 0 time 5; cat", "a\n")]
    [TestCase(
        "echo $((6 * 7)) >$OUT\r\nhead -n 1 >>$OUT\r\ndata\r\n",
        "exec bash --norc --noprofile >/dev/tty",
        "42\ndata\n"
    )]
    public async Task Piped_input_arrives_as_the_program_expects_it(string input, string script, string expected) =>
        Assert.That(await PipedAsync(input, script), Is.EqualTo(expected));

    [Test]
    public async Task A_long_piped_line_arrives_whole([Values("", "\n")] string end) =>
        Assert.That(await PipedAsync(new string('x', 9000) + end, "cat"), Is.EqualTo(new string('x', 9000) + end));

    [Test]
    public async Task A_line_end_that_is_split_between_reads_is_still_one() =>
        Assert.That(
            await PipedAsync(new string('x', 4095) + "\r\nb\r\n", "cat"),
            Is.EqualTo(new string('x', 4095) + "\nb\n")
        );

    [Test]
    public async Task A_host_that_takes_a_line_unbuffered_relays_the_rest()
    {
        (_, string output, _) = await HostProcess.CaptureAsync(
            HostProcess.Command(ConsoleHost.ReadsALineFirst),
            "mine\nyours\n"
        );

        Assert.That(output, Does.Contain("host: mine").And.Contain("child: yours"));
    }

    [Test]
    public async Task The_terminal_stays_raw_while_a_Console_host_uses_Process()
    {
        await using PtyProcess host = await StartConsoleHostAsync("process");
        await host.TypeAsync("go\r");
        await host.ReadUntilAsync("while running: ");
        Assert.That(await host.ReadUntilAsync("."), Is.EqualTo("raw"));
        await host.ReadUntilAsync("process ended");

        await host.TypeAsync("\x03");

        await host.ReadUntilAsync("child: killed by SIGINT");
        await host.TypeAsync("again\r");
        await host.ReadUntilAsync("host read again");
        Assert.That(await host.WaitForExitAsync(Deadline), Is.EqualTo(Exited(0)));
        Assert.That(host.Terminal.Attributes, Is.EqualTo(Termios.Default));
    }

    [Test]
    public async Task A_slow_handler_that_lets_the_host_die_leaves_the_terminal_restored(
        [Values(Signal.SIGTERM, Signal.SIGHUP)] Signal signal,
        [Values("early", "late")] string registered
    )
    {
        await using PtyProcess host = await StartConsoleHostAsync(registered);

        host.SendSignal(signal);

        await host.ReadToEndAsync();
        Assert.That(await host.WaitForExitAsync(Deadline), Is.EqualTo(KilledBy(signal)));
        Assert.That(host.Terminal.Attributes, Is.EqualTo(Termios.Default));
    }

    [Test]
    public async Task Raw_mode_comes_back_after_a_slow_handler_cancels()
    {
        await using PtyProcess host = await StartConsoleHostAsync("cancel");

        host.SendSignal(Signal.SIGTERM);

        await host.ReadUntilAsync("handled");
        await Until(() => (host.Terminal.Attributes.LocalModes & LocalModes.ISIG) == 0);
        await host.TypeAsync("\x03");
        await host.ReadUntilAsync("child: killed by SIGINT");
    }

    [Test]
    public async Task Large_redirected_input_and_output_cross_whole()
    {
        string input = string.Concat(Enumerable.Range(0, 100_000).Select(i => $"{i}\n"));

        (_, string output, _) = await HostProcess.CaptureAsync(
            HostProcess.Command(
                Attach.ToTheEnd,
                "/dev/null",
                "sh",
                "-c",
                "n=$(wc -c); echo \"<$n>\"; seq 100000 | tr 0-9 a-j"
            ),
            input
        );

        Assert.That(output, Does.Contain($"<{input.Length}>"));
        Assert.That(output.Count(char.IsAsciiLetter), Is.EqualTo(488_895));
    }

    [Test]
    public async Task A_reader_that_goes_away_ends_the_attachment_with_a_clear_error()
    {
        (_, _, string error) = await HostProcess.CaptureAsync([
            "sh",
            "-c",
            "\"$@\" | head -1",
            "sh",
            .. HostProcess.Command(Attach.ToTheEnd, "/dev/null", "yes"),
        ]);

        Assert.That(error, Does.Contain("Cannot write to standard output: Broken pipe"));
    }

    private static async Task<string> PipedAsync(string input, string script)
    {
        using var folder = new TempFolder();
        string[] command = HostProcess.Command(
            Attach.ToTheEnd,
            "/dev/null",
            "sh",
            "-c",
            $"export OUT=\"$0\"; exec >\"$0\"; {script}",
            folder["got"]
        );
        (int code, string output, string error) = await HostProcess.CaptureAsync(command, input);
        Assert.That(code, Is.Zero, output + error);
        return File.ReadAllText(folder["got"]);
    }

    private static async Task<PtyProcess> StartConsoleHostAsync(string how)
    {
        PtyProcess host = StartOnTerminal(HostProcess.Command(ConsoleHost.Attaches, how));
        await host.ReadUntilAsync("name?");
        await host.TypeAsync("me\r");
        await host.ReadUntilAsync("attached");
        return host;
    }

    private static PtyProcess StartOnTerminal(string[] command) =>
        PtyProcess.Start(
            new PtyStartInfo("sh", ["-c", "ulimit -c 0; exec \"$@\"", "sh", .. command])
            {
                Terminal = new() { Size = new WindowSize(100, 30) },
            }
        );

    private static async Task<PtyProcess> StartLeavingAsync(string how)
    {
        PtyProcess host = StartOnTerminal(HostProcess.Command(Attach.ThenLeave, how));
        await host.ReadUntilAsync("attached");
        await host.TypeAsync("\r");
        return host;
    }
}

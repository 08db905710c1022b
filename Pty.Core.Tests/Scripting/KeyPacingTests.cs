using static System.ConsoleKey;

namespace Pty.Core.Tests.Scripting;

/// <summary>Keys come as from fingers.</summary>
[CancelAfter(120_000)]
public class KeyPacingTests
{
    private const string ListReads = """
        import os, sys, tty
        tty.setcbreak(0)
        print('ready', flush=True)
        open(sys.argv[1]).read()
        reads = []
        while b'$' not in (read := os.read(0, 65536)):
            reads.append(read.decode().replace('\x1b', '^'))
        open(sys.argv[2], 'w').write('|'.join(reads + [read.decode()]))
        """;

    [Test]
    public async Task Each_key_comes_in_a_read_of_its_own_even_to_a_program_that_was_not_reading([Values] bool isLate)
    {
        using var folder = new TempFolder();
        SystemProbe.Run("mkfifo", folder["go"]);
        await using var reader = HeadlessTerminal.Start(
            Installed("python3", "-c", ListReads, isLate ? folder["go"] : "/dev/null", folder["reads"])
        );
        await reader.WaitForAsync("ready");

        await reader.TypeAsync("ab\e[1;5A\eOPe\u0301世\r\n");
        await reader.PressAsync(X, ConsoleModifiers.Alt);
        await reader.PasteAsync("pasted");
        await reader.TypeAsync("$");
        await OutputOf(Shell(isLate ? "echo >\"$1\"" : "", folder["go"]));
        await reader.WaitForExitAsync();

        Assert.That(File.ReadAllText(folder["reads"]), Is.EqualTo("a|b|^[1;5A|^OP|e\u0301|世|\n|^x|pasted|$"));
    }

    [Test]
    public async Task Past_its_first_thousand_keys_a_text_goes_in_bulk()
    {
        using var folder = new TempFolder();
        await using var reader = HeadlessTerminal.Start(
            Installed("python3", "-c", ListReads, "/dev/null", folder["reads"])
        );
        await reader.WaitForAsync("ready");

        // On a busy machine, each of the thousand waits its turn for a processor.
        reader.Timeout = Timeout.InfiniteTimeSpan;
        await reader.TypeAsync(new string('x', 1500) + "$", Deadline);
        await reader.WaitForExitAsync(Deadline);

        Assert.That(
            File.ReadAllText(folder["reads"]),
            Is.EqualTo(string.Concat(Enumerable.Repeat("x|", 1000)) + new string('x', 500) + "$")
        );
    }

    [Test]
    public async Task Ctrl_C_gets_past_keys_that_nobody_reads()
    {
        await using var sleeper = HeadlessTerminal.Start(Shell("stty -icanon; echo ready; exec sleep 600"));
        await sleeper.WaitForAsync("ready");

        await sleeper.TypeAsync("unread");
        await sleeper.PressAsync(C, ConsoleModifiers.Control);

        Assert.That(await sleeper.WaitForExitAsync(), Is.EqualTo(KilledBy(Signal.SIGINT)));
    }

    [Test]
    public async Task A_key_after_Escape_is_not_read_as_one_with_Alt([Values] bool isTyped)
    {
        const string NameKeys = """
            require('readline').emitKeypressEvents(process.stdin);
            process.stdin.setRawMode(true);
            process.stdin.on('keypress', (_, key) => console.log(key.name, JSON.stringify(key.sequence)));
            console.log('ready');
            """;
        await using var node = HeadlessTerminal.Start(Installed("node", "-e", NameKeys));
        await node.WaitForAsync("ready");

        await (isTyped ? node.TypeAsync("\e") : node.PressAsync(Escape));
        await node.PressAsync(J);

        Assert.That((await node.WaitForAsync("j\"")).Text, Is.EqualTo("ready\nescape \"\\u001b\"\nj \"j\""));
    }
}

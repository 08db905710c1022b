using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Pty.Core.Tests.Accounts;

namespace Pty.Core.Tests.Server;

/// <summary>What the tools do, and what their results say.</summary>
[CancelAfter(120_000)]
public class ToolTests
{
    private McpTestClient agent = null!;

    private static string Session => TestContext.CurrentContext.Test.ID;

    [OneTimeSetUp]
    public async Task StartAsync() => agent = await McpTestClient.StartAsync();

    [OneTimeTearDown]
    public async Task StopAsync() => await (agent?.DisposeAsync() ?? ValueTask.CompletedTask);

    [Test]
    public async Task The_list_is_short_and_leads_to_the_right_way_to_stop()
    {
        string list = await agent.ListAsync();
        var tools = JsonNode
            .Parse(list)!
            .AsArray()
            .ToDictionary(tool => (string)tool!["name"]!, tool => (string)tool!["description"]!);

        Assert.That(list, Has.Length.LessThan(8000));
        Assert.That(
            string.Join(' ', tools.Keys.Order()),
            Is.EqualTo("close interrupt list_sessions press read_output resize run screen send_input wait")
        );
        Assert.That(tools["interrupt"], Does.Contain("press with Ctrl+C"));
    }

    [Test]
    public async Task What_a_result_leaves_out_can_be_read_and_searched()
    {
        await RunAsync("echo earlier");
        string result = await RunAsync("seq 200000");

        Match gap = Regex.Match(result, @"\n(\d+)\n\[Lines (\d+) to (\d+) are left out.*read_output.*\]\n(\d+)\n");
        int[] numbers = [.. gap.Groups.Values.Skip(1).Select(group => SystemProbe.Number(group.Value))];
        Assert.That(result, Has.Length.InRange(25_000, 30_000).And.EndWith("\n200000\n"));
        Assert.That((numbers[1], numbers[2]), Is.EqualTo((numbers[0] + 1, numbers[3] - 1)));
        Assert.That(
            await ReadAsync(fromLine: 100_000, lines: 2),
            Does.StartWith("100000: 100000\n100001: 100001\n[").And.Contain("from_line 100002")
        );
        Assert.That(
            await ReadAsync(pattern: "^7777+$"),
            Is.EqualTo("7777: 7777\n77777: 77777\n[The output has 200000 lines.]")
        );
        Assert.That(
            await ReadAsync(lines: 1_000_000),
            Has.Length.InRange(25_000, 30_000).And.StartWith("1: 1\n2: 2\n")
        );
    }

    [Test]
    public async Task One_huge_line_stays_within_the_limit_and_can_be_searched()
    {
        string result = await RunAsync("x=$(head -c 300000 /dev/zero | tr '\\0' x); echo ${x}needle$x; echo after");

        Assert.That(result, Has.Length.AtMost(30_000).And.Contain("[Line 1 is left out").And.EndWith("\nafter\n"));
        Assert.That(
            await ReadAsync(),
            Has.Length.AtMost(30_000).And.StartWith("1: xxx").And.Contain("part of a longer line")
        );
        Assert.That(await ReadAsync(pattern: "needle"), Does.StartWith("1: ").And.Contain("xneedlex"));
        Assert.That(await ReadAsync(fromLine: 2), Does.StartWith("2: after\n"));
    }

    [Test]
    [Category(Program.Slow)]
    public async Task The_last_64_MiB_are_kept()
    {
        await RunAsync("x=$(head -c 9992 /dev/zero | tr '\\0' x); seq -f \"%07g$x\" 7000");

        Match first = Regex.Match(await ReadAsync(lines: 1), @"^\[Lines before (\d+) are gone.*\]\n\1: ");
        Assert.That((7000 - SystemProbe.Number(first.Groups[1].Value) + 1) * 10_000, Is.InRange(64 << 20, 65 << 20));
        Assert.That(await ReadAsync(pattern: "^0000500"), Does.Contain("500: 0000500x"));
    }

    [Test]
    [Category(Program.Slow)]
    public async Task By_default_a_call_returns_before_a_clients_time_out_of_a_minute() =>
        Assert.That(
            await agent.CallAsync(
                "run",
                new
                {
                    command = "sleep 600",
                    session = Session,
                    seconds = 60,
                }
            ),
            Does.StartWith("[Running").And.Contain(McpTestClient.MaxWaitNotice)
        );

    [Test]
    public async Task A_menu_shows_what_is_chosen_and_takes_keys_by_name()
    {
        Require.Program("whiptail");
        string menu = await RunAsync(
            "echo before; whiptail --menu Fruit 12 40 3 a apple b banana c cherry 2>~/chosen; cat ~/chosen"
        );
        Assert.That(
            menu,
            Does.Match(
                @"(?s)^\[WaitingForInput[^\n]*\nbefore\n.*cherry.*\ncursor: row \d+, column \d+\nhighlighted: row \d+: a apple$"
            )
        );

        Assert.That(await PressAsync("down", "DOWN", "Up"), Does.Match(@"column \d+\nhighlighted: row \d+: b banana$"));
        Assert.That(await agent.CallAsync("screen", new { session = Session }), Does.EndWith("b banana"));
        Assert.That(await PressAsync("Enter"), Does.StartWith("[Finished").And.EndWith("b"));
    }

    [Test]
    public async Task Keys_are_sent_as_a_terminal_sends_them()
    {
        await RunAsync("stty raw -echo; head -c 16 | od -An -tx1");

        Assert.That(await PressAsync("q", "no such key"), Does.StartWith("error").And.Contain("'no such key'"));
        Assert.That(
            await PressAsync("ctrl+c", "Shift+Tab", "F5", "Q", "alt+.", "Ctrl+]", "+", "é"),
            Does.Contain("03 1b 5b 5a 1b 5b 31 35 7e 51 1b 2e 1d 2b c3 a9")
        );
    }

    [Test]
    public async Task Ctrl_C_keeps_a_REPL_open()
    {
        Require.Program("python3");
        await RunAsync("python3 -q");
        await agent.CallAsync(
            "send_input",
            new
            {
                text = "import time; v = 42; print('zz' * 2); time.sleep(60)\n",
                until = "zzzz",
                session = Session,
            }
        );

        Assert.That(await PressAsync("Ctrl+C"), Does.StartWith("[WaitingForInput").And.Contain("KeyboardInterrupt"));
        Assert.That(
            await agent.CallAsync("send_input", new { text = "v\n", session = Session }),
            Does.EndWith("\n42\n>>> ")
        );
    }

    [Test]
    public async Task Text_is_UTF_8_and_a_result_says_where_it_was_not()
    {
        Assert.That(await agent.OutputAsync("a=é; echo ${#a}", Session), Is.EqualTo("1\n"));
        Assert.That(await RunAsync(@"printf 'caf\351\n'"), Does.Contain("caf\ufffd\n[").And.Contain("not UTF-8"));
    }

    [Test]
    public async Task A_result_says_when_an_editor_was_skipped()
    {
        Require.Program("git");
        const string Commit = "git -c user.name=a -c user.email= commit -q --allow-empty";
        Assert.That(
            await RunAsync($"git init -q ~/repo; cd ~/repo; for i in 1 2; do {Commit} -m $i; done"),
            Does.Not.Contain("editor")
        );

        Assert.That(
            await RunAsync("git rebase -i HEAD~1 2>&1 | tail -n 1"),
            Does.Contain("[An editor was skipped").And.Contain("GIT_EDITOR=vim")
        );
        Assert.That(
            await RunAsync($"{Commit} --amend"),
            Does.StartWith("[Finished, exit code 0").And.Contain("\n[An editor was skipped")
        );
        Assert.That(
            await RunAsync("GIT_EDITOR=cat git rebase -i HEAD~1"),
            Does.Contain("pick").And.Not.Contain("skipped:")
        );
    }

    [Test]
    public async Task After_the_shell_has_ended_another_goes_on_where_it_was()
    {
        await RunAsync("export kept=1; lost=1; umask 077");

        Assert.That(
            await RunAsync("cd /usr; set -e; false"),
            Does.StartWith("[Exited, exit code 1, in /usr]").And.Contain("set -e").And.Contain("lost")
        );
        Assert.That(
            await RunAsync("echo $PWD $kept ${lost-none} $(umask)"),
            Does.Contain("had exited").And.EndWith("\n/usr 1 none 0077\n")
        );
        await RunAsync("mkdir ~/gone; cd ~/gone");
        await RunAsync("cd /usr/bin; rmdir ~/gone; exit");
        Assert.That(await RunAsync("pwd"), Does.EndWith("\n/usr/bin\n"));
    }

    [Test]
    public async Task A_session_can_be_copied_resized_and_listed()
    {
        const string Odd = "../$(touch RAN); x";
        await RunAsync("cd /usr; v=1; f() { echo f$v; }");
        await agent.CallAsync(
            "resize",
            new
            {
                columns = 90,
                rows = 30,
                session = Session,
            }
        );

        Assert.That(
            await agent.CallAsync(
                "run",
                new
                {
                    command = "f; stty size; read",
                    session = Odd,
                    copy_of = Session,
                }
            ),
            Is.EqualTo("[WaitingForInput, in /usr]\nf1\n30 90\n")
        );
        Assert.That(
            await agent.CallAsync("list_sessions"),
            Does.Contain($"{Odd} [WaitingForInput, in /usr]: f; stty size; read")
        );
    }

    [Test]
    public async Task A_result_says_when_a_secret_is_asked_for()
    {
        Account.SkipOutside();
        Assert.That(
            await RunAsync("sudo -k id"),
            Does.StartWith("[WaitingForInput").And.Contain("asks for a secret").And.Contain("--allow-attach")
        );
    }

    [Test]
    public async Task No_process_outlives_the_client([Values] bool isSignalled)
    {
        using var folder = new TempFolder();
        string job = folder["job"];
        McpTestClient own = await McpTestClient.StartAsync("--no-startup-files");
        await own.CallAsync(
            "run",
            new { command = $"cp /bin/sleep {job}; nohup {job} 60 &>/dev/null & {job} 60", seconds = 0 }
        );
        await Until(() => SystemProbe.CountRunning(job) == 2);

        if (isSignalled)
        {
            await AttachTests.SignalAsync("TERM", own.ServerId);
            await Until(() => !SystemProbe.IsRunning(own.ServerId));
        }

        await own.DisposeAsync();
        await Until(() => !SystemProbe.IsRunning(own.ServerId));
        Assert.That(SystemProbe.CountRunning(job), Is.Zero);
    }

    private Task<string> RunAsync(string command) => agent.RunAsync(command, Session);

    private Task<string> PressAsync(params string[] keys) => agent.CallAsync("press", new { keys, session = Session });

    private Task<string> ReadAsync(int? fromLine = null, int? lines = null, string? pattern = null) =>
        agent.CallAsync(
            "read_output",
            new
            {
                from_line = fromLine,
                lines,
                pattern,
                session = Session,
            }
        );
}

using System.Text.RegularExpressions;
using Pty.Core.Tests.Accounts;

namespace Pty.Core.Tests.Server;

/// <summary>A person at pty-mcp attach, played by a headless terminal.</summary>
[CancelAfter(120_000)]
public class AttachTests
{
    private McpTestClient agent = null!;

    private static string Session => TestContext.CurrentContext.Test.ID;

    [OneTimeSetUp]
    public async Task StartAsync() => agent = await McpTestClient.StartAsync("--allow-attach", "--no-startup-files");

    [OneTimeTearDown]
    public async Task StopAsync() => await (agent?.DisposeAsync() ?? ValueTask.CompletedTask);

    [Test]
    public async Task The_user_types_sudos_password_and_the_agent_never_sees_it()
    {
        Account.SkipOutside();
        string asked = await RunAsync("sudo id -u");
        string command = Regex.Match(asked, @"type it there: (.*)\nThen use wait").Groups[1].Value;
        await using HeadlessTerminal viewer = Viewers.Start(agent, ["bash", "-c", $"exec {command}"]);
        await viewer.WaitForAsync(
            new Regex(@"(?s)\$ sudo id -u\n\[sudo\] password for tester:.*a secret is asked for.*Ctrl-\]")
        );
        Request waiting = agent.Begin("wait", new { session = Session });
        await agent.CallAsync("list_sessions");

        await viewer.TypeAsync($"{Account.Password}\n");

        string result = await waiting.Result;
        result += result.StartsWith("[Running", StringComparison.Ordinal)
            ? await agent.CallAsync("wait", new { session = Session })
            : "";
        Assert.That(result, Does.Contain("[Finished, exit code 0").And.Contain("\n0\n").And.Contain("A person typed"));
        string[] told =
        [
            result,
            .. waiting.Progress,
            await agent.CallAsync("read_output", new { session = Session }),
            viewer.Screen.FullText,
        ];
        Assert.That(told, Has.None.Contain(Account.Password));
        Assert.That(
            await RunAsync($"grep -rsD skip {Account.Password[..3]}[a]me {agent.Home.Path}"),
            Does.StartWith("[Finished, exit code 1")
        );
    }

    [Test]
    public async Task A_wait_returns_once_the_command_has_gone_on()
    {
        await RunAsync("read -sp 'Code: '; sleep 600");
        await using HeadlessTerminal viewer = await AttachAsync("Code:");
        Request waiting = agent.Begin("wait", new { session = Session, seconds = 600 });
        await agent.CallAsync("list_sessions");

        await viewer.TypeAsync("1234\n");

        Assert.That(
            await waiting.Result,
            Does.StartWith("[Running").And.Contain("A person typed").And.Not.Contain("1234")
        );
    }

    [Test]
    public async Task Two_viewers_see_each_command_in_colour_and_keys_go_only_to_one_that_is_unfinished()
    {
        await RunAsync("echo first");
        await using HeadlessTerminal one = await AttachAsync("keys go nowhere");
        await using HeadlessTerminal two = await AttachAsync("keys go nowhere");
        await one.TypeAsync("lost\n");
        await one.WaitForInputAsync();

        await RunAsync(@"printf '\e[31mred\e[m\n'");
        await RunAsync("read v; echo \"<$v>\"; sleep 600");
        await one.WaitForAsync("WaitingForInput");
        await one.TypeAsync("typed\n");
        ScreenSnapshot seen = await two.WaitForAsync("<typed>");
        await two.PressAsync(ConsoleKey.C, ConsoleModifiers.Control);

        Assert.That(seen.Text, Does.StartWith("$ echo first\nfirst\n$ printf"));
        Assert.That(seen[new ScreenPosition(0, 3)].Foreground, Is.EqualTo(CellColor.FromIndex(1)));
        await one.WaitForAsync("keys go nowhere");
        Assert.That(
            await agent.CallAsync("wait", new { session = Session }),
            Does.StartWith("[Finished, exit code 130")
        );
    }

    [Test]
    public async Task The_rest_of_a_password_does_not_reach_the_next_command()
    {
        await RunAsync("read -sp 'Code: '");
        await using HeadlessTerminal viewer = await AttachAsync("Code:");
        await viewer.TypeAsync("s");
        using var stop = new CancellationTokenSource();
        Task typing = KeepTypingAsync();

        await agent.CallAsync("interrupt", new { session = Session });
        await RunAsync("read -p 'Next: ' v; echo \"<$v>\"");
        await viewer.WaitForAsync("\nNext:");
        await stop.CancelAsync();
        await typing;
        await viewer.TypeAsync("t\nmeant\n");

        Assert.That((await viewer.WaitForAsync(new Regex(@"<\w*>"))).Text, Does.Contain("<meant>"));

        async Task KeepTypingAsync()
        {
            for (; !stop.IsCancellationRequested; await Task.Delay(20))
            {
                await viewer.TypeAsync("x");
            }
        }
    }

    [Test]
    public async Task A_full_screen_program_is_usable_in_any_window()
    {
        Require.Program("whiptail");
        await RunAsync("whiptail --menu Fruit 12 40 3 a apple b banana c cherry");
        await using HeadlessTerminal viewer = await AttachAsync("banana");

        foreach (WindowSize size in (WindowSize[])[new(200, 60), new(40, 10)])
        {
            viewer.Size = size;
            await viewer.WaitForAsync(screen => screen.Rows[^1].Contains("Ctrl-]") && screen.Text.Contains("banana"));
        }

        await viewer.TypeAsync("\e[B\n");
        await viewer.WaitForAsync("keys go nowhere");
        Assert.That(
            await agent.CallAsync("wait", new { session = Session }),
            Does.StartWith("[Finished").And.Contain("\nb\n")
        );
    }

    [Test]
    public async Task Nothing_of_the_agents_acts_on_the_users_terminal()
    {
        const string Attack = "\e]2;owned\a\e]52;c;b3duZWQ=\a\e[6n\u009b6n\e[?1000h\e]8;;file:///\a";
        await agent.RunAsync($"printf '{Attack}'; echo do''ne; read -t 0.1; read", Attack);
        PtyStartInfo attach = Viewers.StartInfo(agent, [McpTestClient.Program, "attach", Attack]);
        await using PtyProcess viewer = PtyProcess.Start(attach);

        string shown = await viewer.ReadUntilAsync("done") + await viewer.ReadUntilAsync("leaves");
        await viewer.TypeAsync("\x1d");
        shown += System.Text.Encoding.Latin1.GetString(await viewer.ReadToEndAsync());
        shown += (
            await PtyProcess.RunAsync(Viewers.StartInfo(agent, [McpTestClient.Program, "attach", "none"]), Deadline)
        ).Text;

        string rest = Regex.Replace(shown, @"\e\[([\d;]*[mHJK]|\?(7|25|1049)[hl])", "");
        Assert.That(rest, Does.Contain("owned").And.Not.Match(@"[\e\a\u009b]"));
    }

    [Test]
    [Category(Program.Slow)]
    public async Task A_stopped_viewer_does_not_slow_heavy_output_and_then_shows_its_end()
    {
        await RunAsync("true");
        await using HeadlessTerminal viewer = await AttachAsync("Finished");
        viewer.Process.SendSignal(Signal.SIGSTOP);

        // Each is a scene of its own, and together they are far more than a socket holds.
        for (int i = 0; i < 60; i++)
        {
            await agent.OutputAsync("yes $(seq -s x 50) | head -n 500", Session);
        }

        await agent.OutputAsync("seq 300000", Session);
        viewer.Process.SendSignal(Signal.SIGCONT);

        Assert.That((await viewer.WaitForAsync("\n300000\n")).Text, Does.Contain("299998\n299999\n300000"));
    }

    [Test]
    public async Task However_it_ends_the_users_terminal_is_as_it_was(
        [Values("leave", "close", "TERM", "HUP", "USR1", "server")] string how
    )
    {
        await using McpTestClient? own =
            how == "server" ? await McpTestClient.StartAsync("--allow-attach", "--no-startup-files") : null;
        McpTestClient served = own ?? agent;
        await served.RunAsync(@"printf '\e[?1049h\e[?25l\e[31mfull'; read", Session);
        string script =
            "echo before; old=$(stty -g); sh -c 'echo $$ >pid; exec \"$@\"' sh \"$@\"; [ $old = $(stty -g) ] && echo same $?; read";
        await using HeadlessTerminal viewer = Viewers.Start(
            served,
            ["bash", "-c", script, "bash", McpTestClient.Program, "attach", Session]
        );
        await viewer.WaitForAsync("WaitingForInput");

        await (
            how switch
            {
                "leave" => viewer.TypeAsync("\x1d").AsTask(),
                "close" => served.CallAsync("close", new { session = Session }),
                "server" => SignalAsync("KILL", served.ServerId),
                _ => SignalAsync(how, SystemProbe.Number(File.ReadAllText(served.Home["pid"]))),
            }
        );

        ScreenSnapshot after = await viewer.WaitForAsync("same 0");
        Assert.That(after.Text, Does.StartWith("before\npty-mcp: "));
        Assert.That((after.IsAlternateScreen, after.IsCursorVisible), Is.EqualTo((false, true)));

        // A replay paints the hidden screen through mode 47, and names any other mode that is not as on a new terminal.
        Assert.That(after.ToAnsi(), Does.Not.Match(@"\e\[\?(?!47)"));
        if (how == "leave")
        {
            Assert.That(await agent.CallAsync("list_sessions"), Does.Contain($"{Session} [WaitingForInput"));
        }
    }

    internal static Task SignalAsync(string signal, int pid)
    {
        Assert.That(pid, Is.GreaterThan(1));
        return HostProcess.CaptureAsync(["sh", "-c", $"kill -{signal} {pid}"]);
    }

    private Task<string> RunAsync(string command) => agent.RunAsync(command, Session);

    private async Task<HeadlessTerminal> AttachAsync(string awaited)
    {
        HeadlessTerminal viewer = Viewers.Start(agent, [McpTestClient.Program, "attach", Session]);
        await viewer.WaitForAsync(awaited);
        return viewer;
    }
}

/// <summary>Starts programs as the person whose server that is.</summary>
internal static class Viewers
{
    public static PtyStartInfo StartInfo(McpTestClient agent, string[] command) =>
        new PtyStartInfo(command[0], command[1..]) { WorkingDirectory = agent.Home.Path }.With(
            "XDG_RUNTIME_DIR",
            agent.RuntimeFolder
        );

    public static HeadlessTerminal Start(McpTestClient agent, string[] command) =>
        HeadlessTerminal.Start(StartInfo(agent, command));
}

using System.Text.Json.Nodes;

namespace Pty.Core.Tests.Server;

/// <summary>Each gets a refusal that names its cause, and the server goes on.</summary>
[CancelAfter(120_000)]
public class BadInputTests
{
    private McpTestClient agent = null!;

    [OneTimeSetUp]
    public async Task StartAsync()
    {
        agent = await McpTestClient.StartAsync("--no-startup-files");
        await agent.RunAsync($"echo {new string('a', 60)}!");
    }

    [OneTimeTearDown]
    public async Task StopAsync() => await (agent?.DisposeAsync() ?? ValueTask.CompletedTask);

    [TestCase("run", """{"command": "pwd", "cwd": "/usr"}""", "'cwd'")]
    [TestCase("run", """{"command": ["pwd"]}""", "'command'")]
    [TestCase("run", """{"command": "pwd", "seconds": "five"}""", "'seconds'")]
    [TestCase("run", """{"command": "pwd", "quiet": 1e99}""", "'quiet'")]
    [TestCase("run", """{"command": "pwd", "session": " "}""", "'session'")]
    [TestCase("run", """{"command": "pwd", "session": "new", "copy_of": "none"}""", "no session 'none'")]
    [TestCase("run", """{"command": "pwd", "copy_of": "main"}""", "'copy_of'")]
    [TestCase("press", """{"keys": "Enter"}""", "'keys'")]
    [TestCase("press", """{"keys": ["Enter"]}""", "Start one with run")]
    [TestCase("interrupt", "{}", "Start one with run")]
    [TestCase("resize", """{"columns": 100000, "rows": 50}""", "'columns'")]
    [TestCase("resize", """{"columns": 80, "rows": 2.5}""", "'rows'")]
    [TestCase("read_output", """{"from_line": -1}""", "'from_line'")]
    [TestCase("read_output", """{"pattern": "["}""", "'pattern'")]
    [TestCase("read_output", """{"pattern": "^(a|aa)+\\1$"}""", "took too long")]
    [TestCase("list_sessions", """{"session": "main"}""", "'session'")]
    [TestCase("launch", "{}", "no tool 'launch'")]
    public async Task A_bad_call_is_refused_by_name(string tool, string arguments, string named) =>
        Assert.That(
            await agent.CallAsync(tool, JsonNode.Parse(arguments)),
            Does.Match("^(error|failed): ").And.Contain(named)
        );

    [Test]
    public async Task A_pattern_that_runs_away_leaves_the_command_as_it_is()
    {
        var call = new
        {
            command = $"echo {new string('a', 60)}!; sleep 60",
            until = @"^(a|aa)+\1$",
            session = "away",
        };

        Assert.That(await agent.CallAsync("run", call), Does.StartWith("error").And.Contain("took too long"));
        Assert.That(
            await agent.CallAsync("interrupt", new { call.session }),
            Does.Contain("exit code 130").And.Contain("aaa!")
        );
    }

    [Test]
    public async Task A_message_that_is_too_large_is_refused_under_its_id() =>
        Assert.That(
            await agent.RunAsync($": \"}}, {new string('x', 17 << 20)}"),
            Does.StartWith("failed").And.Contain("larger than 16 MiB")
        );

    [Test]
    public async Task A_line_that_is_no_message_is_answered_and_the_next_is_served()
    {
        string[] lines =
        [
            "not JSON",
            """{"jsonrpc": "2.0", "id": 7, "method": "tools/call", "params": {""",
            "[]",
            "",
            """{"jsonrpc": "2.0", "id": 8, "method": "tools/call", "params": 5}""",
            """{"jsonrpc": "2.0", "id": 9, "method": "tools/call", "params": {"name": "run", "arguments": {"command": "\ud800"}}}""",
            """{"jsonrpc": "2.0", "id": 10, "method": "ping"}""" + "\r",
        ];
        const string Script = "mkfifo in; \"$0\" <in | { head -n 6; echo >end; } & exec >in; cat; read <end";
        using var folder = new TempFolder();
        SystemProbe.Run("mkfifo", folder["end"]);

        (_, string output, _) = await HostProcess.CaptureAsync(
            ["env", "-C", folder.Path, "sh", "-c", Script, McpTestClient.Program],
            string.Join('\n', lines) + "\n"
        );

        IEnumerable<string> answers =
            from line in output.TrimEnd().Split('\n')
            let answer = JsonNode.Parse(line)!
            select $"{answer["id"]} {answer["error"] is not null || answer["result"]?["isError"] is not null}";
        Assert.That(answers, Is.EquivalentTo([" True", "7 True", " True", "8 True", "9 True", "10 False"]));
    }

    [Test]
    [Category(Program.Slow)]
    public async Task Past_64_sessions_another_is_refused_until_one_is_closed()
    {
        await using McpTestClient own = await McpTestClient.StartAsync("--no-startup-files");
        await Task.WhenAll(Enumerable.Range(1, 64).Select(i => own.OutputAsync("true", $"{i}")));

        Assert.That(
            await own.RunAsync("true", "65"),
            Does.StartWith("error").And.Contain("64 sessions").And.Contain("close")
        );
        await own.CallAsync("close", new { session = "1" });
        Assert.That(await own.OutputAsync("echo room", "65"), Is.EqualTo("room\n"));
    }

    [Test]
    public async Task With_no_bash_it_says_how_to_bring_one()
    {
        await using McpTestClient own = await McpTestClient.StartAsync("--bash", "/no/bash");

        Assert.That(
            await own.RunAsync("true"),
            Does.StartWith("error").And.Contain("bash-static").And.Contain("--bash PATH")
        );
    }
}

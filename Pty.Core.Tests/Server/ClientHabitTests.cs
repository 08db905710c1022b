using System.Text.Json;
using System.Text.RegularExpressions;
using Pty.Core.Tests.Accounts;

namespace Pty.Core.Tests.Server;

/// <summary>What real clients send, and what their models need to be told.</summary>
[CancelAfter(120_000)]
public class ClientHabitTests
{
    private McpTestClient agent = null!;

    private static string Session => TestContext.CurrentContext.Test.ID;

    [OneTimeSetUp]
    public async Task StartAsync() => agent = await McpTestClient.StartAsync("--no-startup-files");

    [OneTimeTearDown]
    public async Task StopAsync() => await (agent?.DisposeAsync() ?? ValueTask.CompletedTask);

    [Test]
    public async Task Filled_in_and_stringified_arguments_are_understood()
    {
        object run = new
        {
            command = "sleep 0.2; echo late",
            session = "",
            copy_of = "",
            until = "",
            quiet = 0,
            seconds = "10",
            wait_for_previous = true,
        };

        Assert.That(await agent.CallAsync("run", run), Does.StartWith("[Finished").And.EndWith("]\nlate\n"));
        Assert.That(
            await agent.CallAsync(
                "read_output",
                new
                {
                    from_line = 0,
                    lines = 0,
                    pattern = "",
                    previous = 0,
                }
            ),
            Does.StartWith("1: late\n")
        );
    }

    [TestCase("[\"Ctrl+D\"]", 0)]
    [TestCase("[\"C-c\"]", 130)]
    [TestCase("[\"^C\"]", 130)]
    public async Task Keys_may_be_a_string_of_JSON_in_other_spellings(string keys, int code)
    {
        await agent.RunAsync("cat", Session);

        Assert.That(
            await agent.CallAsync("press", new { keys, session = Session }),
            Does.StartWith($"[Finished, exit code {code},")
        );
    }

    [Test]
    public async Task Max_wait_caps_each_call_and_the_advice_is_never_the_same_twice()
    {
        await using McpTestClient own = await McpTestClient.StartAsync("--no-startup-files", "--max-wait", "0.3");

        string[] results =
        [
            await own.CallAsync("run", new { command = "sleep 100" }),
            await own.CallAsync("wait"),
            await own.CallAsync("wait", new { quiet = 0.01 }),
        ];

        Assert.That(results[..2], Has.All.Match(@"^\[Running, in .*\]\n\[Still running after \d+ s\..*--max-wait"));
        Assert.That(results[2], Does.Contain("'quiet'"));
        Assert.That(results.Select(result => Regex.Match(result, @"wait with seconds \d+").Value), Is.Unique);
    }

    [Test]
    public async Task A_wait_after_a_cancellation_says_what_ended_the_command()
    {
        Request running = agent.Begin("run", new { command = "echo begun; sleep 60", session = Session });
        await Until(() => running.Progress.Contains("begun\n"));

        await running.CancelAsync();

        Assert.That(
            await CallAsync("wait"),
            Does.StartWith("[Finished, exit code 130").And.Contain("client cancelled")
        );
    }

    [Test]
    public async Task A_prompt_that_only_the_screen_shows_is_called_uncertain()
    {
        Account.SkipOutside();

        Assert.That(
            await agent.RunAsync("ssh localhost 'printf \"Installing: \"; sleep 60'", Session),
            Does.Contain("only seems to wait")
        );
        Assert.That(await agent.RunAsync("read -p 'Name: '", "sure"), Does.EndWith("]\nName: "));
    }

    [Test]
    public async Task A_wait_at_an_unchanged_prompt_repeats_it()
    {
        await agent.RunAsync("read -p 'Name? '", Session);

        Assert.That(
            await agent.CallAsync("wait", new { seconds = 0.1, session = Session }),
            Does.EndWith("The prompt is still: Name?]")
        );
    }

    [Test]
    public async Task A_wait_on_top_shows_its_whole_screen()
    {
        Require.Program("top");
        await agent.CallAsync(
            "run",
            new
            {
                command = "top -d 1 -p $$",
                until = "COMMAND\\s+\\d",
                session = Session,
            }
        );

        string result = await agent.CallAsync("wait", new { until = "top - ", session = Session });
        await CallAsync("interrupt");

        Assert.That(result, Does.Match(@"(?s)redrawn its screen.*top - .*COMMAND"));
    }

    [Test]
    public async Task The_list_shows_a_failure_and_a_stopped_job()
    {
        await agent.RunAsync("stty raw & (exit 3)", Session);

        await agent.UntilListedAsync("A background job has stopped: stty");

        Assert.That(await agent.CallAsync("list_sessions"), Does.Contain($"{Session} [Finished, exit code 3, in "));
    }

    [Test]
    public async Task A_result_tells_of_a_stopped_job() =>
        Assert.That(
            await agent.RunAsync("stty raw & wait $!", Session),
            Does.Contain("has stopped: stty").And.Contain("</dev/null")
        );

    [Test]
    public async Task Earlier_output_of_a_job_is_labelled()
    {
        await agent.RunAsync("cd; mkfifo job; { read <job; echo earlier; touch printed; } &", Session);
        await agent.RunAsync("cd; echo >job; until [ -e printed ]; do sleep 0.01; done", "helper");

        Assert.That(
            await agent.OutputAsync("echo now", Session),
            Does.EndWith("jobs printed:]\nearlier\n[This command printed:]\nnow\n")
        );
    }

    [Test]
    public async Task A_copy_that_exists_already_is_refused()
    {
        await agent.RunAsync("true", Session);
        object copy = new
        {
            command = "true",
            session = "copy",
            copy_of = Session,
        };

        Assert.That(await agent.CallAsync("run", copy), Does.StartWith("[Finished"));
        Assert.That(
            await agent.CallAsync("run", copy),
            Does.StartWith("error").And.Contain("'copy_of' only makes a new one")
        );
    }

    [Test]
    public async Task A_command_does_not_run_elsewhere_when_its_directory_has_gone()
    {
        await agent.RunAsync("cd; mkdir t; cd t; rmdir ../t", Session);
        await agent.RunAsync("exit", Session);

        string refusal = await agent.RunAsync("touch ~/ran", Session);

        Assert.That(File.Exists(agent.Home["ran"]), Is.False);
        Assert.That(
            refusal,
            Does.StartWith("error").And.Contain($"will run in {(await agent.OutputAsync("pwd", Session)).Trim()}.")
        );
    }

    [Test]
    public async Task A_paste_keeps_its_tabs_at_a_line_editor()
    {
        await agent.RunAsync("cd; PS1='> ' bash --norc", Session);

        await agent.CallAsync(
            "send_input",
            new
            {
                text = "cat >pasted <<END\n\tone\nEND\n",
                paste = true,
                session = Session,
            }
        );
        await agent.CallAsync("send_input", new { text = "\n", session = Session });

        Assert.That(File.ReadAllText(agent.Home["pasted"]), Is.EqualTo("\tone\n"));
    }

    [Test]
    public async Task An_earlier_commands_output_can_be_read()
    {
        await agent.RunAsync("seq 100000", Session);
        await agent.RunAsync("echo next", Session);

        Assert.That(
            await agent.CallAsync(
                "read_output",
                new
                {
                    previous = 1,
                    from_line = 100_000,
                    session = Session,
                }
            ),
            Is.EqualTo("100000: 100000\n[The output has 100000 lines.]")
        );
        Assert.That(
            await agent.CallAsync("read_output", new { previous = 2, session = Session }),
            Does.Contain("at most 1")
        );
    }

    [Test]
    public async Task Max_result_caps_each_text_and_names_the_lines_left_out()
    {
        await using McpTestClient own = await McpTestClient.StartAsync("--no-startup-files", "--max-result", "2000");

        string[] results = [await own.RunAsync("seq 10000"), await own.CallAsync("read_output")];

        Assert.That(results, Has.All.Length.InRange(1000, 2000).And.All.Contain("from_line"));
    }

    [Test]
    public async Task Binary_output_gets_little_room() =>
        Assert.That(
            await agent.RunAsync("head -c 100000 /dev/zero | tr '\\0' '\\377'", Session),
            Has.Length.LessThan(1500)
        );

    [Test]
    public async Task Git_is_the_program_itself()
    {
        Require.Program("git");

        Assert.That(
            await agent.RunAsync("test -x \"$(command -v git)\"", Session),
            Does.StartWith("[Finished, exit code 0")
        );
    }

    [Test]
    public async Task Start_up_files_that_were_cut_short_are_reported()
    {
        var home = new TempFolder();
        home.Write(".bashrc", "exec sh");
        await using McpTestClient own = await McpTestClient.StartAsync(home, [McpTestClient.Program]);

        Assert.That(await own.RunAsync("true"), Does.StartWith("[Finished").And.Contain("only up to `exec sh`"));
    }

    [Test]
    [Category(Program.Slow)]
    public async Task Kept_output_is_bounded_for_the_whole_server_and_given_back()
    {
        await using McpTestClient own = await McpTestClient.StartAsync("--no-startup-files");
        string[] names = ["a", "b", "c", "d", "e", "f", "g"];
        await own.RunAsync("seq 1000000", "oldest");
        long before = ResidentMiB();

        await Task.WhenAll(names.Select(name => own.RunAsync("yes $(printf %0999d 0) | head -c 64000000", name)));
        long peak = ResidentMiB();
        Assert.That(await own.CallAsync("read_output", new { session = "oldest" }), Does.StartWith("[Lines before"));
        await Task.WhenAll(names.Select(session => own.CallAsync("close", new { session })));

        Assert.That(peak - ResidentMiB(), Is.GreaterThan(240));
        Assert.That(ResidentMiB(), Is.LessThan(before + 50));

        long ResidentMiB() => SystemProbe.Number(SystemProbe.Status(own.ServerId, "RssAnon")!.Split(' ')[0]) >> 10;
    }

    [Test]
    [Category(Program.Slow)]
    public async Task With_little_memory_the_server_refuses_work_and_says_why()
    {
        await using McpTestClient own = await McpTestClient.StartAsync(
            new TempFolder(),
            ["env", $"DOTNET_GCHeapHardLimit={32 << 20:x}", McpTestClient.Program, "--no-startup-files"]
        );
        Assert.That(await own.RunAsync($": {new string('x', 1_000_000)}"), Does.StartWith("[Finished"));
        Assert.That(await own.RunAsync($": {new string('x', 15_000_000)}"), Does.Contain("larger than 1 MiB"));

        int sessions = 0;
        string result;
        do
        {
            result = await own.RunAsync("seq 300000", $"s{sessions++}");
        } while (result.StartsWith("[Finished", StringComparison.Ordinal));

        Assert.That(result, Does.StartWith("error").And.Contain("out of memory"));
        Assert.That(await own.CallAsync("read_output", new { session = "s0" }), Does.Contain("8 MiB of all"));
        await Task.WhenAll(
            Enumerable.Range(0, sessions - 1).Select(i => own.CallAsync("close", new { session = $"s{i}" }))
        );
        Assert.That(await own.OutputAsync("echo alive", "new"), Is.EqualTo("alive\n"));
    }

    [Test]
    public async Task Every_tool_has_annotations_and_the_list_is_short()
    {
        JsonElement[] answers = await ExchangeAsync("2025-06-18", """{"jsonrpc":"2.0","id":2,"method":"tools/list"}""");

        Assert.That(
            answers[0].GetProperty("result").GetProperty("instructions").GetString(),
            Does.Contain("plain shell tool")
        );
        Assert.That(answers[1].GetRawText(), Has.Length.LessThan(8000));
        JsonElement[] tools = [.. answers[1].GetProperty("result").GetProperty("tools").EnumerateArray()];
        Assert.That(
            tools
                .Where(tool => tool.GetProperty("annotations").GetProperty("readOnlyHint").GetBoolean())
                .Select(tool => $"{tool.GetProperty("name")}"),
            Is.EquivalentTo(["wait", "screen", "read_output", "list_sessions"])
        );
        foreach (string word in "interactive REPL debugger ssh password prompt".Split(' '))
        {
            Assert.That($"{tools[0].GetProperty("description")}", Does.Contain(word));
        }
    }

    [Test]
    public async Task Discovery_gives_the_instructions_too()
    {
        const string Discover = """
            {"jsonrpc":"2.0","id":2,"method":"server/discover","params":{"_meta":{"io.modelcontextprotocol/protocolVersion":"2026-07-28","io.modelcontextprotocol/clientCapabilities":{},"io.modelcontextprotocol/clientInfo":{"name":"test","version":"1"}}}}
            """;

        Assert.That((await ExchangeAsync(revision: null, Discover))[0].GetRawText(), Does.Contain("plain shell tool"));
    }

    [Test]
    public async Task A_batch_is_answered_as_one_under_its_revision()
    {
        const string Batch =
            """[{"jsonrpc":"2.0","id":2,"method":"ping"},7,{"jsonrpc":"2.0","id":"3","method":"tools/call","params":{"name":"list_sessions"}}]""";

        JsonElement answer = (await ExchangeAsync("2025-03-26", Batch))[1];

        Assert.That(
            answer.EnumerateArray().Select(each => each.GetProperty("id").GetRawText()),
            Is.EquivalentTo(["2", "null", "\"3\""])
        );
    }

    [TestCase("7", -32600)]
    [TestCase("""{"id":2}""", -32600)]
    [TestCase("""[{"jsonrpc":"2.0","id":2,"method":"ping"}]""", -32600)]
    [TestCase("{", -32700)]
    public async Task JSON_that_is_no_request_is_told_from_a_syntax_error(string line, int code) =>
        Assert.That(
            (await ExchangeAsync("2025-06-18", line))[1].GetProperty("error").GetProperty("code").GetInt32(),
            Is.EqualTo(code)
        );

    [Test]
    public async Task The_echo_of_input_is_never_called_the_prompt([Values(1, 30_000)] int lines)
    {
        await agent.CallAsync(
            "run",
            new
            {
                command = "sleep 0.2; cat >/dev/null",
                session = Session,
                seconds = 0,
            }
        );
        string result = await agent.CallAsync("send_input", new { text = Lines(lines) + "\n", session = Session });
        while (result.StartsWith("[Running", StringComparison.Ordinal) || !result.Contains("No new output"))
        {
            result = await agent.CallAsync("wait", new { session = Session, seconds = 0.2 });
        }

        Assert.That(result, Does.StartWith("[WaitingForInput").And.EndWith("]\n[No new output.]"));
    }

    /// <summary>The answers to an initialize request, if there is a revision, and to one more line.</summary>
    private static async Task<JsonElement[]> ExchangeAsync(string? revision, string line)
    {
        var startInfo = new System.Diagnostics.ProcessStartInfo(McpTestClient.Program)
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            Environment = { ["DOTNET_ROOT"] = Checkout.DotnetRoot },
        };
        using var server = System.Diagnostics.Process.Start(startInfo)!;
        using StreamWriter input = server.StandardInput;
        object parameters = new
        {
            protocolVersion = revision,
            capabilities = new { },
            clientInfo = new { name = "test", version = "1" },
        };
        if (revision is null)
        {
            return [await AskAsync(line)];
        }

        return
        [
            await AskAsync(
                JsonSerializer.Serialize(
                    new
                    {
                        jsonrpc = "2.0",
                        id = 1,
                        method = "initialize",
                        @params = parameters,
                    }
                )
            ),
            await AskAsync(line),
        ];

        async Task<JsonElement> AskAsync(string request)
        {
            await input.WriteLineAsync(request);
            return JsonElement.Parse((await server.StandardOutput.ReadLineAsync(Deadline))!);
        }
    }

    private Task<string> CallAsync(string tool) => agent.CallAsync(tool, new { session = Session });
}

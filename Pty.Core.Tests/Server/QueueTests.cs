namespace Pty.Core.Tests.Server;

/// <summary>The order of calls, cancelling, and commands that outlast their call.</summary>
[CancelAfter(120_000)]
public class QueueTests
{
    private McpTestClient agent = null!;

    private static string Session => TestContext.CurrentContext.Test.ID;

    [OneTimeSetUp]
    public async Task StartAsync() => agent = await McpTestClient.StartAsync("--no-startup-files");

    [OneTimeTearDown]
    public async Task StopAsync() => await (agent?.DisposeAsync() ?? ValueTask.CompletedTask);

    [Test]
    public async Task Calls_that_come_at_once_run_in_their_order()
    {
        string[] results = await Task.WhenAll(
            Enumerable.Range(1, 30).Select(i => agent.OutputAsync($"n+=' {i}'; echo $n", Session))
        );

        Assert.That(results, Is.EqualTo(Enumerable.Range(1, 30).Select(i => Lines(i).Replace('\n', ' ') + "\n")));
    }

    [Test]
    public async Task Slow_start_up_files_block_no_other_session()
    {
        var home = new TempFolder();
        home.Write(".bashrc", "if mkdir ~/first 2>&-; then read <~/go; fi");
        SystemProbe.Run("mkfifo", home["go"]);
        await using McpTestClient own = await McpTestClient.StartAsync(home, [McpTestClient.Program]);
        Task<string> slow = own.RunAsync("echo slow", "slow");
        await Until(() => Directory.Exists(home["first"]));

        Assert.That(
            (await own.OutputAsync("echo quick > ~/go; echo quick"), slow.IsFaulted),
            Is.EqualTo(("quick\n", false))
        );
        Assert.That(await slow, Does.StartWith("[Finished").And.EndWith("slow\n"));
    }

    [Test]
    public async Task Cancelling_ends_the_command_and_a_queued_one_never_starts()
    {
        Request running = agent.Begin(
            "run",
            new { command = "cd; echo begun; sleep 60; touch first", session = Session }
        );
        Request queued = agent.Begin("run", new { command = "touch second", session = Session });
        await Until(() => running.Progress.Contains("begun\n"));

        await queued.CancelAsync();
        await running.CancelAsync();

        Assert.That(
            await agent.RunAsync("ls first second 2>/dev/null; echo next", Session),
            Does.Match(
                @"(?s)^\[The last command, .* was cancelled.*\nbegun\n.*\[Finished, exit code 0, in [^\n]*\]\nnext\n$"
            )
        );
    }

    [Test]
    public async Task Cancelling_a_wait_ends_nothing_and_loses_nothing()
    {
        await agent.CallAsync(
            "run",
            new
            {
                command = "cd; mkfifo later; read <later; echo one; sleep 60",
                session = Session,
                seconds = 0,
            }
        );
        Request waiting = agent.Begin("wait", new { session = Session });
        await agent.OutputAsync("cd; until [ -p later ]; do sleep 0.01; done; echo >later", "other");
        await Until(() =>
            waiting.Progress.Contains("one\n")
            || agent.CallAsync("screen", new { session = Session }).Result.Contains("one")
        );

        await waiting.CancelAsync();

        Assert.That(
            await agent.CallAsync("wait", new { session = Session, until = "one" }),
            Does.Match(@"^\[Running, in .*\]\none\n\[Still running .*until.*\]$")
        );
    }

    [Test]
    public async Task A_run_is_refused_while_the_last_goes_on_and_reports_its_end_afterwards()
    {
        await agent.CallAsync(
            "run",
            new
            {
                command = "cd; mkfifo go; read <go; echo late; (exit 3)",
                session = Session,
                seconds = 0,
            }
        );

        Assert.That(
            await agent.RunAsync("echo no", Session),
            Does.StartWith("error")
                .And.Contain("mkfifo go")
                .And.Contain("wait")
                .And.Contain("interrupt")
                .And.Not.Contain("Async")
        );
        await agent.OutputAsync("cd; until [ -p go ]; do sleep 0.01; done; echo >go", "other");
        await agent.UntilListedAsync($"{Session} [Finished");
        Assert.That(
            await agent.RunAsync("echo next", Session),
            Does.Match(@"(?s)exit code 3\. It printed:\]\nlate\n\[Finished.*\nnext\n$")
        );
    }

    [Test]
    public async Task An_interrupt_waits_for_no_call_and_both_get_the_end()
    {
        Request running = agent.Begin("run", new { command = "echo begun; sleep 60", session = Session });
        Task<string> next = agent.RunAsync("echo next", Session);
        await Until(() => running.Progress.Contains("begun\n"));

        Assert.That(
            await agent.CallAsync("interrupt", new { session = Session }),
            Does.StartWith("[Finished, exit code 130")
        );
        Assert.That(await running.Result, Does.StartWith("[Finished, exit code 130").And.Contain("begun"));
        Assert.That(await next, Does.StartWith("[Finished, exit code 0").And.EndWith("]\nnext\n"));
    }

    [Test]
    public async Task Closing_ends_the_pending_and_the_queued_calls()
    {
        Request running = agent.Begin("run", new { command = "echo begun; sleep 60", session = Session });
        Task<string> next = agent.RunAsync("echo next", Session);
        await Until(() => running.Progress.Contains("begun\n"));

        Assert.That(await agent.CallAsync("close", new { session = Session }), Is.EqualTo($"Closed '{Session}'."));
        Assert.That(await Task.WhenAll(running.Result, next), Has.All.Contain("was closed"));
    }

    [Test]
    public async Task Progress_keeps_a_client_waiting_through_silence()
    {
        // The client gives up after 10 s without any, as it does after 60 by default.
        Request silent = agent.Begin("run", new { command = "sleep 11", session = Session }, timeout: 10_000);
        Request queued = agent.Begin("run", new { command = "true", session = Session }, timeout: 10_000);

        Assert.That(await Task.WhenAll(silent.Result, queued.Result), Has.All.StartWith("[Finished, exit code 0"));
    }

    [Test]
    public async Task With_no_command_wait_gives_what_jobs_have_printed()
    {
        await agent.RunAsync("(sleep 0.3; echo listening) & false", Session);

        Assert.That(
            await agent.CallAsync("wait", new { session = Session, until = "listening\n" }),
            Does.EndWith("]\nlistening\n")
        );
        Assert.That(await agent.CallAsync("wait", new { session = Session }), Does.EndWith("]\n"));
        Assert.That(await agent.OutputAsync("echo $?", Session), Is.EqualTo("1\n"));
    }
}

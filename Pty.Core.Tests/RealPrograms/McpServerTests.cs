using System.Diagnostics;
using ModelContextProtocol;
using ModelContextProtocol.Client;
using ModelContextProtocol.Protocol;
using Pty.Core.Tests.Shells;

namespace Pty.Core.Tests.RealPrograms;

/// <summary>Drives the released way to run the server, docs/examples/mcp.cs, with the .NET client.</summary>
[CancelAfter(60_000)]
public sealed class McpServerTests
{
    private TempFolder folder = null!;
    private Process? server;
    private McpClient client = null!;

    [SetUp]
    public void MakeHome() => folder = new TempFolder();

    [TearDown]
    public async Task StopAsync()
    {
        server?.Kill(entireProcessTree: true);
        await (client?.DisposeAsync() ?? ValueTask.CompletedTask);
        server?.Dispose();
        server = null;
        folder.Dispose();
    }

    [Test]
    public async Task Sessions_run_ask_wait_are_interrupted_and_recover([Values] bool isWrapped)
    {
        folder.Write(".bashrc", "export GIT_EDITOR=vim; alias mine='echo from bashrc'");
        PtyStartInfo? wrapper = isWrapped ? Wrappers.Bubblewrap() : null;
        await ConnectAsync(wrapper is null ? [] : ["--", wrapper.FileName, .. wrapper.Arguments.SkipLast(1)]);

        Assert.That(
            (await client.ListToolsAsync()).Select(tool => tool.Name),
            Is.SupersetOf((string[])["run", "send_input", "wait", "interrupt", "close"])
        );
        Assert.That(
            await CallAsync(
                "run",
                ("command", "cd /usr; export v=1; mine; printf '%s\\t%s \\n' ${GIT_EDITOR%% *} $PYTHON_BASIC_REPL")
            ),
            Is.EqualTo("[Finished, exit code 0, in /usr]\nfrom bashrc\n/bin/sh\t1 \n")
        );
        Assert.That(
            await CallAsync("run", ("command", "read -p 'Sure? ' a; echo $a; sleep 60")),
            Is.EqualTo("[WaitingForInput, in /usr]\nSure? ")
        );
        Assert.That(
            await CallAsync("run", ("command", "echo ${v-none}"), ("session", "other")),
            Does.EndWith("]\nnone\n")
        );
        Assert.That(
            await CallAsync("send_input", ("text", "y\n"), ("until", "y\ny\n")),
            Does.StartWith("[Running, in /usr]\ny\ny\n[Still running").And.Contain("'until' has matched")
        );
        Assert.That(await CallAsync("wait", ("seconds", 0)), Does.StartWith("[Running, in /usr]\n[Still running"));
        Assert.That(await CallAsync("interrupt"), Does.StartWith("[Finished, exit code 130"));
        Assert.That(await CallAsync("run", ("command", "exit 3")), Does.StartWith("[Exited, exit code 3"));
        Assert.That(
            await CallAsync("run", ("command", "echo $v")),
            Does.Contain("had exited").And.EndWith("in /usr]\n1\n")
        );
        Assert.That(await CallAsync("close", ("session", "other")), Is.EqualTo("Closed 'other'."));
    }

    [Test]
    public async Task Bad_arguments_get_an_error_and_the_server_lives_on()
    {
        await ConnectAsync("--no-startup-files");

        Assert.That(await CallAsync("run"), Does.StartWith("error").And.Contain("command"));
        Assert.That(await CallAsync("run", ("command", 5)), Does.StartWith("error").And.Contain("String"));
        Assert.That(await CallAsync("run", ("command", "a\0b")), Does.StartWith("error").And.Contain("NUL"));
        Assert.That(
            await CallAsync("run", ("command", "true"), ("seconds", -1)),
            Does.StartWith("error").And.Contain("seconds")
        );
        Assert.That(
            await CallAsync("run", ("command", "true"), ("until", "(")),
            Does.StartWith("error").And.Contain("pattern")
        );
        Assert.That(
            await CallAsync("wait", ("session", "nowhere")),
            Does.StartWith("error").And.Contain("no session 'nowhere'")
        );
        Assert.That(await CallAsync("run", ("command", "echo alive")), Does.EndWith("]\nalive\n"));
    }

    [Test]
    public async Task Output_is_progress_and_no_process_outlives_the_client([Values] bool isSignalled)
    {
        await ConnectAsync("--no-startup-files");
        var reported = new TaskCompletionSource<string?>();
        var arguments = new Dictionary<string, object?>
        {
            ["command"] = "cp /bin/sleep ~/job; nohup ~/job 60 &>/dev/null & echo begun; ~/job 60",
        };
        var progress = new Progress<ProgressNotificationValue>(value => reported.TrySetResult(value.Message));
        Task call = client.CallToolAsync("run", arguments, progress).AsTask();
        Assert.That(await reported.Task.WaitAsync(Deadline), Is.EqualTo("begun\n"));
        await Until(() => SystemProbe.CountRunning(folder["job"]) == 2);

        if (isSignalled)
        {
            SystemProbe.Run("sh", "-c", "kill -TERM \"$0\"", $"{server!.Id}");
        }
        else
        {
            server!.StandardInput.Close();
        }

        await server.WaitForExitAsync(Deadline);
        await call.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        Assert.That((server.ExitCode, SystemProbe.CountRunning(folder["job"])), Is.EqualTo((0, 0)));
    }

    private async Task ConnectAsync(params string[] arguments)
    {
        string program = Path.Join(Checkout.Root, "artifacts/examples/mcp/mcp.dll");
        Require.That(File.Exists(program), "needs docs/examples/mcp.cs built: `.ci/run tests` does that");
        var startInfo = new ProcessStartInfo("dotnet", [program, .. arguments])
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            Environment = { ["HOME"] = folder.Path },
        };
        server = Process.Start(startInfo)!;
        var transport = new StreamClientTransport(server.StandardInput.BaseStream, server.StandardOutput.BaseStream);
        client = await McpClient.CreateAsync(transport, cancellationToken: Deadline);
    }

    private async Task<string> CallAsync(string tool, params (string Name, object? Value)[] arguments)
    {
        CallToolResult result = await client.CallToolAsync(tool, arguments.ToDictionary(), cancellationToken: Deadline);
        return (result.IsError == true ? "error: " : "") + ((TextContentBlock)result.Content.Single()).Text;
    }
}

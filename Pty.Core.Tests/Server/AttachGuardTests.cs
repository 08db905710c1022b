using Pty.Core.Tests.Accounts;

namespace Pty.Core.Tests.Server;

/// <summary>Finding a server, and who may not attach.</summary>
[CancelAfter(120_000)]
public class AttachGuardTests
{
    private static readonly string FolderName = $"pty-mcp-{SystemProbe.Run("id", "-u")}";

    [Test]
    public async Task Without_the_flag_there_is_no_socket_and_the_viewer_says_how_to_turn_it_on()
    {
        await using McpTestClient agent = await McpTestClient.StartAsync("--no-startup-files");

        Assert.That(await AttachAsync(agent), Does.Contain("--allow-attach"));
        Assert.That(Directory.Exists(agent.Home[FolderName]), Is.False);
    }

    [Test]
    public async Task One_session_is_found_even_before_it_begins_and_several_are_listed()
    {
        await using McpTestClient agent = await McpTestClient.StartAsync("--allow-attach", "--no-startup-files");
        await using HeadlessTerminal viewer = Viewers.Start(agent, [McpTestClient.Program, "attach"]);
        await viewer.WaitForAsync("first session");

        await agent.RunAsync("echo hello");
        await viewer.WaitForAsync("$ echo hello\nhello");
        await agent.RunAsync("read", "second");

        Assert.That(
            await AttachAsync(agent),
            Does.Contain($"--server {agent.ServerId}  main [Finished").And.Contain("second [WaitingForInput")
        );
    }

    [Test]
    public async Task Another_user_and_a_sandbox_are_refused_and_see_nothing()
    {
        Account.SkipOutside();
        Require.Program("bwrap");
        await using McpTestClient agent = await McpTestClient.StartAsync("--allow-attach", "--no-startup-files");
        await agent.RunAsync("read", "private");
        string[] attach = [McpTestClient.Program, "attach", "--server", $"{agent.ServerId}"];
        string socket = Directory.GetFiles(agent.Home[FolderName]).Single();
        const string Read =
            "import socket, sys; s = socket.socket(socket.AF_UNIX); s.connect(sys.argv[1]); print(s.makefile().read())";

        string[] said =
        [
            await TextOfAsync(agent, ["bwrap", "--dev-bind", "/", "/", .. attach]),
            await TextOfAsync(agent, ["bwrap", "--dev-bind", "/", "/", "--unshare-pid", "--proc", "/proc", .. attach]),
            await TextOfAsync(
                agent,
                Account.AsRoot($"DOTNET_ROOT={Checkout.DotnetRoot} setpriv --reuid=stranger \"$@\"", attach)
            ),
            // Root gets past the directory, so here the server itself must refuse.
            await TextOfAsync(agent, Account.AsRoot("exec python3 -c \"$@\"", Read, socket)),
        ];

        Assert.That(said[..2], Has.All.Contain("mount namespace"));
        Assert.That(said[2..], Has.All.Match("another user|different users"));
        Assert.That(said, Has.None.Contain("private"));
    }

    [Test]
    public async Task A_viewer_with_another_group_is_refused_for_that()
    {
        Account.SkipOutside();
        await using McpTestClient agent = await McpTestClient.StartAsync("--allow-attach", "--no-startup-files");
        string asAfterNewgrp =
            $"DOTNET_ROOT={Checkout.DotnetRoot} XDG_RUNTIME_DIR={agent.RuntimeFolder} setpriv --reuid=tester --regid=100 --clear-groups \"$@\"";

        Assert.That(
            await TextOfAsync(agent, Account.AsRoot(asAfterNewgrp, McpTestClient.Program, "attach")),
            Does.Contain("newgrp")
        );
    }

    [TestCase("mkdir -m 750 \"$1\"; chown tester \"$1\"", "open to other users")]
    [TestCase("mkdir -m 700 \"$1\"; chown stranger \"$1\"", "belongs to another user")]
    [TestCase("ln -s /home/tester/.ssh \"$1\"", "is a link")]
    public async Task A_directory_that_is_not_the_users_alone_is_refused(string make, string reason)
    {
        Account.SkipOutside();
        string runtime = Directory.CreateTempSubdirectory().FullName;
        await HostProcess.CaptureAsync(Account.AsRoot(make, Path.Join(runtime, FolderName)));

        foreach (string argument in (string[])["--allow-attach", "attach"])
        {
            (int code, string output, string error) = await HostProcess.CaptureAsync([
                "env",
                $"XDG_RUNTIME_DIR={runtime}",
                McpTestClient.Program,
                argument,
            ]);
            Assert.That((code, output, error.Contains(reason)), Is.EqualTo((1, "", true)), error);
        }
    }

    [Test]
    public async Task A_killed_servers_socket_does_no_harm_and_is_cleared()
    {
        await using McpTestClient agent = await McpTestClient.StartAsync("--allow-attach", "--no-startup-files");
        await AttachTests.SignalAsync("KILL", agent.ServerId);
        await Until(() => !SystemProbe.Exists(agent.ServerId));
        Assert.That(Directory.GetFiles(agent.Home[FolderName]), Has.Length.EqualTo(1));

        Assert.That(await AttachAsync(agent), Does.Contain("No server allows attaching"));
        Assert.That(Directory.GetFiles(agent.Home[FolderName]), Is.Empty);
    }

    private static Task<string> AttachAsync(McpTestClient agent) =>
        TextOfAsync(agent, [McpTestClient.Program, "attach"]);

    private static async Task<string> TextOfAsync(McpTestClient agent, string[] command) =>
        (await PtyProcess.RunAsync(Viewers.StartInfo(agent, command), Deadline)).ExactText;
}

using System.Net.Sockets;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Pty.Core.Tests.Accounts;

namespace Pty.Core.Tests.Server;

/// <summary>The server over ssh, and behind the manual's sandbox.</summary>
[CancelAfter(120_000)]
public class DeploymentTests
{
    [Test]
    public async Task It_serves_over_ssh_and_ends_with_the_connection()
    {
        Account.SkipOutside();
        var home = new TempFolder();
        string[] ssh = ["ssh", "-T", "localhost", $"DOTNET_ROOT={Checkout.DotnetRoot}", McpTestClient.Program];
        int job;
        await using (McpTestClient agent = await McpTestClient.StartAsync(home, ssh))
        {
            Assert.That(
                await agent.OutputAsync("echo ${SSH_CONNECTION%% *}; tty"),
                Does.StartWith("127.0.0.1\n/dev/pts/")
            );
            job = SystemProbe.Number(await agent.OutputAsync("nohup sleep 600 &>/dev/null & printf $!"));
        }

        await Until(() => !SystemProbe.IsRunning(job));
    }

    [Test]
    public async Task The_manuals_sandbox_has_the_project_and_no_socket_that_leads_out()
    {
        Account.SkipOutside();
        Require.Program("bwrap");
        Require.Program("python3");
        var home = new TempFolder();
        home.Write("project/file", "mine");
        home.Write("secret", "key");
        string bus = $"/run/bus-{Guid.NewGuid():N}";
        await HostProcess.CaptureAsync(Account.AsRoot("install -d -o tester \"$1\"", bus));
        string[] places = [$"{bus}/socket", home["socket"], $"\0{bus}"];
        List<Socket> sockets = [.. places.Select(Listen)];
        string connect = Quoted(
            "python3",
            "-c",
            "import socket, sys; socket.socket(socket.AF_UNIX).connect(sys.argv[1].replace('@', '\\0'))"
        );
        string tries = string.Concat(
            places.Select(place => $"{connect} {place.Replace('\0', '@')} 2>/dev/null; echo $?; ")
        );

        await using McpTestClient open = await McpTestClient.StartAsync("--no-startup-files");
        await using McpTestClient closed = await McpTestClient.StartAsync(
            home,
            [McpTestClient.Program, .. SandboxOfTheManual(home["project"])]
        );

        Assert.That(await open.OutputAsync(tries), Is.EqualTo("0\n0\n0\n"));
        Assert.That(await closed.OutputAsync(tries), Is.EqualTo("1\n1\n1\n"));
        Assert.That(
            await closed.OutputAsync($"cat file; echo new >made; ! cat {home["secret"]} 2>&- && ! touch /usr/x 2>&-"),
            Is.EqualTo("mine")
        );
        Assert.That(File.ReadAllText(home["project/made"]), Is.EqualTo("new\n"));
        sockets.ForEach(socket => socket.Dispose());
    }

    private static Socket Listen(string path)
    {
        var socket = new Socket(AddressFamily.Unix, SocketType.Stream, ProtocolType.Unspecified);
        socket.Bind(new UnixDomainSocketEndPoint(path));
        socket.Listen();
        return socket;
    }

    private static IEnumerable<string> SandboxOfTheManual(string project)
    {
        string page = File.ReadAllText(Path.Join(Checkout.Root, "docs/mcp.md"));
        string settings = Regex
            .Matches(page, "(?s)```json\n(.*?)```")
            .Single(block => block.Value.Contains("bwrap"))
            .Groups[1]
            .Value;
        return JsonNode.Parse(settings)!["args"]!
            .AsArray()
            .Select(word => ((string)word!).Replace("/home/me/project", project));
    }
}

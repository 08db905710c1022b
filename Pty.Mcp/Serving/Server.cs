using System.Text.RegularExpressions;
using ModelContextProtocol;
using ModelContextProtocol.Protocol;
using ModelContextProtocol.Server;

namespace Pty.Mcp;

/// <summary>Joins the protocol to the tools. However the client goes, the shells and all their jobs go too.</summary>
internal sealed class Server(StdioTransport transport, SessionTable sessions)
{
    public static async Task RunAsync(Settings settings)
    {
        using var shutdown = new Shutdown();
        using IDisposable? reaping = Orphans.Reap();
        await using var sessions = new SessionTable(settings);
        using AttachListener? listener = settings.AllowsAttaching ? new AttachListener(sessions) : null;
        if (Shells.MissingBash(settings) is { } complaint)
        {
            Person.Tell(complaint);
        }

        var transport = new StdioTransport();
        var options = new McpServerOptions
        {
            ServerInfo = new Implementation { Name = "pty-mcp", Version = CommandLine.Version },
            Handlers =
            {
                ListToolsHandler = (_, _) =>
                    new(new ListToolsResult { Tools = [.. Tools.All.Select(tool => tool.Describe())] }),
                CallToolHandler = new Server(transport, sessions).CallAsync,
            },
        };
        Task serving = McpServer.Create(transport, options).RunAsync(CancellationToken.None);
        await Task.WhenAny(serving, transport.Ended, shutdown.Requested);
    }

    private static CallToolResult Result(string text, bool isError) =>
        new()
        {
            IsError = isError ? true : null,
            Content = [new TextContentBlock { Text = Wording.WithinLimit(text) }],
        };

    private async ValueTask<CallToolResult> CallAsync(
        RequestContext<CallToolRequestParams> request,
        CancellationToken cancel
    )
    {
        CallToolRequestParams parameters = request.Params!;
        ToolDefinition tool = Array.Find(Tools.All, each => each.Name == parameters.Name)
            ?? throw new McpProtocolException(
                $"There is no tool '{Texts.Brief(parameters.Name)}'. "
                    + $"The tools are {string.Join(", ", Tools.All.Select(each => each.Name))}.",
                McpErrorCode.InvalidParams
            );
        try
        {
            // A tool has taken its place in its session's queue by the time that it returns a task.
            var progress = new Progress();
            Task<string> work = tool.Run(
                new ToolCall(sessions, new Arguments(tool, parameters.Arguments), progress, cancel)
            );
            transport.NoteAdmitted(request.JsonRpcRequest.Id);
            if (parameters.ProgressToken is { } token)
            {
                await progress.ReportUntilAsync(work, value =>
                    request.Server.NotifyProgressAsync(token, value, cancellationToken: cancel)
                );
            }

            return Result(await work, isError: false);
        }
        catch (RefusalException e)
        {
            return Result(e.Message, isError: true);
        }
        catch (ObjectDisposedException)
        {
            return Result("The session was closed. The tool run starts a new one.", isError: true);
        }
        catch (RegexMatchTimeoutException)
        {
            return Result(Wording.RunawayPattern, isError: true);
        }
        catch (Exception e) when (e is IOException or ExpectException)
        {
            return Result(e.Message, isError: true);
        }
    }
}

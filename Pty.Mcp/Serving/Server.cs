using System.Text.RegularExpressions;
using ModelContextProtocol;
using ModelContextProtocol.Protocol;
using ModelContextProtocol.Server;

namespace Pty.Mcp;

/// <summary>
/// Connects the protocol to the tools. However the client disconnects, the shells and all their jobs are killed.
/// </summary>
internal sealed class Server(StdioTransport transport, SessionTable sessions)
{
    // Some clients show their model only this until it searches for a tool.
    private const string Instructions =
        "Persistent bash sessions on real terminals. Use them in place of a plain shell tool when a command is interactive "
        + "or long-lived: a REPL, a debugger, ssh, a sudo or password prompt, an installer that asks, an editor or menu, "
        + "a development server, or a long build; and when the directory and variables must last between commands. "
        + "Start with run. A result's first line gives the state. On WaitingForInput, use send_input or press. "
        + "On Running, the command goes on: use wait or interrupt.";

    public static async Task RunAsync(Settings settings)
    {
        using var shutdown = new ShutdownSignals();
        using IDisposable? reaping = OrphanReaper.Reap();
        await using var sessions = new SessionTable(settings);
        using AttachListener? listener = settings.AllowsAttaching ? new AttachListener(sessions) : null;
        if (ShellFactory.MissingBash(settings) is { } complaint)
        {
            StandardError.WriteLine(complaint);
        }

        var transport = new StdioTransport();
        var options = new McpServerOptions
        {
            ServerInfo = new Implementation { Name = "pty-mcp", Version = CommandLine.Version },
            ServerInstructions = Instructions,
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

    private CallToolResult Result(string text, bool isError) =>
        new()
        {
            IsError = isError ? true : null,
            Content = [new TextContentBlock { Text = ResultMessages.WithinLimit(text, sessions.Settings.MaxResult) }],
        };

    private async ValueTask<CallToolResult> CallAsync(
        RequestContext<CallToolRequestParams> request,
        CancellationToken cancel
    )
    {
        CallToolRequestParams parameters = request.Params!;
        ToolDefinition tool = Array.Find(Tools.All, each => each.Name == parameters.Name)
            ?? throw new McpProtocolException(
                $"There is no tool '{TextFormatting.Abbreviate(parameters.Name)}'. "
                    + $"The tools are {string.Join(", ", Tools.All.Select(each => each.Name))}.",
                McpErrorCode.InvalidParams
            );
        try
        {
            // A tool has taken its place in its session's queue by the time that it returns a task.
            var progress = new ProgressReporter();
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
        catch (UserErrorException e)
        {
            return Result(e.Message, isError: true);
        }
        catch (ObjectDisposedException)
        {
            return Result("The session was closed. The tool run starts a new one.", isError: true);
        }
        catch (OutOfMemoryException)
        {
            return Result(ResultMessages.OutOfMemory, isError: true);
        }
        catch (RegexMatchTimeoutException)
        {
            return Result(ResultMessages.RunawayPattern, isError: true);
        }
        catch (Exception e) when (e is IOException or ExpectException)
        {
            return Result(e.Message, isError: true);
        }
    }
}

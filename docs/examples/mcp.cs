// A Model Context Protocol server that gives an agent shells, over standard input and output.
//   mcp [--no-startup-files] [-- WRAPPER [ARGUMENT...]]
// A wrapper, such as bwrap with its options, gets "bash" as its last argument. docs/examples.md has a client's
// settings.
#:project ../../Pty.Core/Pty.Core.csproj
#:package ModelContextProtocol
#:property PublishAot=false

using System.Collections.Concurrent;
using System.ComponentModel;
using System.Runtime.InteropServices;
using System.Text;
using System.Text.Json;
using System.Text.RegularExpressions;
using ModelContextProtocol;
using ModelContextProtocol.Protocol;
using ModelContextProtocol.Server;
using Pty.Core;

string[] options = [.. args.TakeWhile(argument => argument != "--")];
if (options.Except(["--no-startup-files"]).Any())
{
    Console.Error.WriteLine("Usage: mcp [--no-startup-files] [-- WRAPPER [ARGUMENT...]]");
    return 2;
}

await using var shells = new Shells([.. args.Skip(options.Length + 1), "bash"], loadsStartupFiles: options.Length == 0);
var tools = new Tools(shells);
var settings = new McpServerOptions
{
    ServerInfo = new Implementation { Name = "pty-core-shell", Version = "1.0" },
    ToolCollection =
    [
        Tool("run", tools.RunAsync),
        Tool("send_input", tools.SendInputAsync),
        Tool("wait", tools.WaitAsync),
        Tool("interrupt", tools.InterruptAsync),
        Tool("close", tools.CloseAsync),
    ],
};
settings.Filters.Request.CallToolFilters.Add(next => (request, token) => ExplainAsync(next(request, token)));

// However the client goes, the shells and all their jobs go too.
using var stop = new CancellationTokenSource();
using PosixSignalRegistration onTerm = StopAt(PosixSignal.SIGTERM);
using PosixSignalRegistration onInt = StopAt(PosixSignal.SIGINT);
using PosixSignalRegistration onHup = StopAt(PosixSignal.SIGHUP);
var transport = new StdioServerTransport(settings);
Task serving = McpServer.Create(transport, settings).RunAsync(stop.Token);
await Task.WhenAny(serving, transport.MessageReader.Completion, Task.Delay(Timeout.Infinite, stop.Token));
return 0;

static McpServerTool Tool(string name, Delegate method) => McpServerTool.Create(method, new() { Name = name });

// The package would tell the agent only that something went wrong.
static async ValueTask<CallToolResult> ExplainAsync(ValueTask<CallToolResult> call)
{
    try
    {
        return await call;
    }
    catch (Exception e)
        when (e
                is ArgumentException
                    or InvalidOperationException
                    or IOException
                    or JsonException
                    or RegexMatchTimeoutException
        )
    {
        return new CallToolResult { IsError = true, Content = [new TextContentBlock { Text = e.Message }] };
    }
}

PosixSignalRegistration StopAt(PosixSignal signal) => PosixSignalRegistration.Create(signal, context =>
    {
        context.Cancel = true;
        stop.Cancel();
    });

/// <summary>What the agent can call.</summary>
internal sealed class Tools(Shells shells)
{
    private const string Session = "The session's name. Each has a shell of its own, which its first command starts.";
    private const string Seconds = "Return after this long with the state Running. It kills nothing.";
    private const string Until =
        "Return once the new output matches this regular expression, as a server's 'listening' does.";
    private const string Quiet = "Return once there has been no output for this many seconds.";

    [Description(
        "Runs a bash command on a terminal. The directory, "
            + "variables and background jobs last from one command to the next. "
            + "The state is Finished, WaitingForInput (use send_input), Running (use wait or interrupt) or Exited."
    )]
    public async Task<string> RunAsync(
        IProgress<ProgressNotificationValue> progress,
        [Description("Any bash text, of any number of lines.")] string command,
        [Description(Session)] string session = "main",
        [Description(Seconds)] double seconds = 30,
        [Description(Until)] string? until = null,
        [Description(Quiet)] double? quiet = null,
        CancellationToken cancellationToken = default
    )
    {
        ShellWait wait = WaitFor(seconds, until, quiet);
        (ShellSession shell, string news) = await shells.OpenAsync(session, cancellationToken);
        return news + await DescribeAsync(shell, progress, () => shell.RunAsync(command, wait, cancellationToken));
    }

    [Description("Types at the unfinished command, and waits as run does.")]
    public Task<string> SendInputAsync(
        IProgress<ProgressNotificationValue> progress,
        [Description("The keys. End a line with \\n; \\u0004 is Ctrl-D.")] string text,
        [Description(Session)] string session = "main",
        [Description(Seconds)] double seconds = 30,
        [Description(Until)] string? until = null,
        [Description(Quiet)] double? quiet = null,
        CancellationToken cancellationToken = default
    )
    {
        ShellSession shell = shells.Find(session);
        ShellWait wait = WaitFor(seconds, until, quiet);
        return DescribeAsync(shell, progress, () => shell.ContinueAsync(text, wait, cancellationToken));
    }

    [Description("Waits on for the unfinished command, and returns its new output.")]
    public Task<string> WaitAsync(
        IProgress<ProgressNotificationValue> progress,
        [Description(Session)] string session = "main",
        [Description(Seconds)] double seconds = 30,
        [Description(Until)] string? until = null,
        [Description(Quiet)] double? quiet = null,
        CancellationToken cancellationToken = default
    ) => SendInputAsync(progress, "", session, seconds, until, quiet, cancellationToken);

    [Description("Ends the unfinished command and all that it started. The shell keeps its state.")]
    public Task<string> InterruptAsync(
        [Description(Session)] string session = "main",
        CancellationToken cancellationToken = default
    )
    {
        ShellSession shell = shells.Find(session);
        return DescribeAsync(shell, progress: null, () => shell.InterruptAsync(cancellationToken));
    }

    [Description("Ends a session and every process in it.")]
    public async Task<string> CloseAsync([Description(Session)] string session = "main")
    {
        await shells.CloseAsync(session);
        return $"Closed '{session}'.";
    }

    private static ShellWait WaitFor(double seconds, string? until, double? quiet) =>
        new()
        {
            Timeout = Time(seconds, nameof(seconds)),
            Quiet = quiet is null ? null : Time(quiet.Value, nameof(quiet)),
            Until = until is null ? null : new Regex(until, RegexOptions.Multiline, TimeSpan.FromSeconds(2)),
        };

    private static TimeSpan Time(double seconds, string name) =>
        seconds is >= 0 and <= 86_400
            ? TimeSpan.FromSeconds(seconds)
            : throw new ArgumentException($"'{name}' must be from 0 to 86400, not {seconds}.");

    private async Task<string> DescribeAsync(
        ShellSession shell,
        IProgress<ProgressNotificationValue>? progress,
        Func<Task<ShellResult>> call
    )
    {
        using var log = new ProgressWriter(progress);
        TextWriter? listening = shell.Log;
        shell.Log ??= log;
        try
        {
            ShellResult result = await call();
            if (result.State == ShellState.Exited)
            {
                shells.NoteExit(shell);
            }

            string code = result.ExitCode is null ? "" : $", exit code {result.ExitCode}";
            return $"[{result.State}{code}, in {result.WorkingDirectory}]\n{result.ExactText}";
        }
        finally
        {
            if (listening is null)
            {
                shell.Log = null;
            }
        }
    }
}

/// <summary>The sessions by name.</summary>
internal sealed class Shells(string[] command, bool loadsStartupFiles) : IAsyncDisposable
{
    // Nothing may open an editor, and Python's new prompt redraws the whole line for each key.
    private const string Quietly = "export GIT_EDITOR=true PYTHON_BASIC_REPL=1";

    private readonly SemaphoreSlim turn = new(1);
    private readonly ConcurrentDictionary<string, ShellSession> open = [];
    private readonly ConcurrentDictionary<ShellSession, bool> exited = [];
    private bool isClosed;

    public ShellSession Find(string name) =>
        open.GetValueOrDefault(name)
        ?? throw new ArgumentException(
            $"There is no session '{name}'. The tool run starts one. Open: [{string.Join(", ", open.Keys)}]."
        );

    public void NoteExit(ShellSession shell) => exited[shell] = true;

    /// <summary>
    /// The session of that name, which is started if need be, and a line for the agent if that has a story.
    /// </summary>
    public async Task<(ShellSession Shell, string News)> OpenAsync(string name, CancellationToken cancellationToken)
    {
        ArgumentException.ThrowIfNullOrWhiteSpace(name, "session");
        await turn.WaitAsync(cancellationToken);
        try
        {
            ObjectDisposedException.ThrowIf(isClosed, this);
            if (open.TryGetValue(name, out ShellSession? old) && !exited.TryRemove(old, out _))
            {
                return (old, "");
            }

            open.TryRemove(name, out _);
            (ShellSession shell, string news) = old is null ? await StartAsync() : await RecoverAsync(old);
            open[name] = shell;
            return (shell, news);
        }
        finally
        {
            turn.Release();
        }
    }

    public async Task CloseAsync(string name)
    {
        ShellSession shell = Find(name);
        open.TryRemove(name, out _);
        exited.TryRemove(shell, out _);
        await shell.DisposeAsync();
    }

    public async ValueTask DisposeAsync()
    {
        await turn.WaitAsync();
        isClosed = true;
        await Task.WhenAll(open.Values.Select(shell => shell.DisposeAsync().AsTask()));
        turn.Release();
    }

    private static async Task<(ShellSession, string)> RecoverAsync(ShellSession ended)
    {
        // If this fails, as when the directory has gone, the next command starts afresh.
        await using (ended)
        {
            ShellSession shell = await ended.DuplicateAsync();
            return (shell, "[The shell had exited. A new one has its directory and exported variables.]\n");
        }
    }

    private async Task<(ShellSession, string)> StartAsync()
    {
        var terminal = new PtyOptions { Size = new WindowSize(Columns: 160, Rows: 50) };
        ShellSession shell = await ShellSession.StartAsync(
            new PtyStartInfo(command[0], command[1..]) { Terminal = terminal }
        );
        shell.OutputLimit = 30_000;
        shell.Timeout = TimeSpan.FromSeconds(10);
        string news = "";
        if (loadsStartupFiles && await shell.LoadStartupFilesAsync() is { ExitCode: not 0 } stuck)
        {
            news = $"[The user's start-up files were not loaded. They printed: {stuck.Output}]\n";
            if (stuck.ExitCode is null)
            {
                await shell.InterruptAsync();
            }
        }

        await shell.RunAsync(Quietly);
        return (shell, news);
    }
}

/// <summary>Turns a shell's log into progress notifications, a few in a second.</summary>
internal sealed class ProgressWriter(IProgress<ProgressNotificationValue>? progress) : TextWriter
{
    private const int LongestMessage = 2000;
    private const int PauseMilliseconds = 100;

    private long lastReport;
    private int count;

    public override Encoding Encoding => Encoding.UTF8;

    public override void Write(string? value)
    {
        if (value is not null && Environment.TickCount64 - lastReport >= PauseMilliseconds)
        {
            lastReport = Environment.TickCount64;
            string latest = value[Math.Max(0, value.Length - LongestMessage)..];
            progress?.Report(new ProgressNotificationValue { Progress = ++count, Message = latest });
        }
    }
}

// A terminal in the browser:  ./build.sh web [PORT]
// Whoever has the printed URL gets a shell as you. So the server listens on loopback only, wants a random token,
// and takes WebSockets only from its own page. index.html describes the messages.
#:sdk Microsoft.NET.Sdk.Web
#:project ../../../Pty.Core/Pty.Core.csproj

using System.Net;
using System.Net.Sockets;
using System.Net.WebSockets;
using System.Security.Cryptography;
using System.Text;
using System.Threading.Channels;
using Pty.Core;

ushort port = 0;
if (args.Length > 0 && !ushort.TryParse(args[0], out port))
{
    Console.Error.WriteLine($"'{args[0]}' is not a port number.");
    return 2;
}

// An empty builder reads no settings, so nothing in the environment can add a public address.
WebApplicationBuilder builder = WebApplication.CreateEmptyBuilder(new());
builder.WebHost.UseKestrelCore().ConfigureKestrel(server => server.Listen(IPAddress.Loopback, port));
builder.Services.AddRoutingCore();
builder.Logging.AddConsole().SetMinimumLevel(LogLevel.Warning).AddFilter("Microsoft.Extensions.Hosting", LogLevel.None);
await using WebApplication app = builder.Build();

string folder = (string)AppContext.GetData("EntryPointFileDirectoryPath")!;
string token = RandomNumberGenerator.GetHexString(32, lowercase: true);
bool HasToken(HttpContext http) =>
    CryptographicOperations.FixedTimeEquals(Encoding.UTF8.GetBytes($"{http.Request.Query["token"]}"), Encoding.UTF8.GetBytes(token));
IResult Asset(string path, string type) => Results.File(Path.Join(folder, path), type);

app.UseWebSockets();
app.MapGet("/xterm.js", () => Asset("node_modules/@xterm/xterm/lib/xterm.js", "text/javascript"));
app.MapGet("/xterm.css", () => Asset("node_modules/@xterm/xterm/css/xterm.css", "text/css"));
app.MapGet("/fit.js", () => Asset("node_modules/@xterm/addon-fit/lib/addon-fit.js", "text/javascript"));
app.MapGet("/", (HttpContext http) =>
{
    http.Response.Headers["Referrer-Policy"] = "no-referrer";
    http.Response.Headers.ContentSecurityPolicy = "frame-ancestors 'none'";
    return HasToken(http) ? Asset("index.html", "text/html") : Results.Text("Open the URL that the server printed.", statusCode: 403);
});
app.MapGet("/terminal", async (HttpContext http) =>
{
    // Any site may open a WebSocket to localhost. Origin is compared with the real address: Host is the caller's to choose.
    if (!HasToken(http) || http.Request.Headers.Origin != app.Urls.Single() || !http.WebSockets.IsWebSocketRequest)
    {
        http.Response.StatusCode = 403;
        return;
    }

    using WebSocket socket = await http.WebSockets.AcceptWebSocketAsync();
    await ServeAsync(socket, app.Lifetime.ApplicationStopping);
});

try
{
    await app.StartAsync();
}
catch (Exception e) when (e is IOException or SocketException)
{
    Console.Error.WriteLine($"Cannot listen on port {port}: {e.GetBaseException().Message}.");
    return 1;
}

Console.WriteLine($"Open {app.Urls.Single()}/?token={token}");
await app.WaitForShutdownAsync();
return 0;

static async Task ServeAsync(WebSocket socket, CancellationToken stopping)
{
    const int Window = 32;

    // Leaving this method, for whatever reason, hangs the shell up and reaps it.
    await using var shell = PtyProcess.Start(Environment.GetEnvironmentVariable("SHELL") ?? "sh");
    using var over = CancellationTokenSource.CreateLinkedTokenSource(stopping);
    using var sending = new SemaphoreSlim(1);
    using var credit = new SemaphoreSlim(Window, Window);
    var input = Channel.CreateBounded<byte[]>(4);

    Task[] parts = [ShowAsync(), TypeAsync(), ReceiveAsync(), LingerAsync()];
    await Task.WhenAny(parts);
    await over.CancelAsync();
    await Task.WhenAll(parts).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);

    // While the page is behind, nothing reads the terminal, and the kernel holds the program back.
    async Task ShowAsync()
    {
        byte[] buffer = new byte[16384];
        while (await shell.Terminal.Stream.ReadAsync(buffer, over.Token) is > 0 and int count)
        {
            await credit.WaitAsync(over.Token);
            await SendAsync(buffer.AsMemory(0, count), WebSocketMessageType.Binary);
        }

        // With all credit back, the page has shown the last of the output.
        for (int i = 0; i < Window; i++)
        {
            await credit.WaitAsync(over.Token);
        }
    }

    async Task TypeAsync()
    {
        await foreach (byte[] keys in input.Reader.ReadAllAsync(over.Token))
        {
            await shell.Terminal.Stream.WriteAsync(keys, over.Token);
            await SendAsync("more"u8.ToArray(), WebSocketMessageType.Text);
        }
    }

    // This never waits for the shell, so it always sees credit and the page's closing.
    async Task ReceiveAsync()
    {
        byte[] buffer = new byte[16384];
        for (int length = 0; length < buffer.Length;)
        {
            ValueWebSocketReceiveResult part = await socket.ReceiveAsync(buffer.AsMemory(length), over.Token);
            length += part.Count;
            if (part.EndOfMessage)
            {
                length = Obey(part.MessageType, buffer[..length]) ? 0 : buffer.Length;
            }
        }
    }

    bool Obey(WebSocketMessageType type, byte[] message)
    {
        switch (type == WebSocketMessageType.Text ? Encoding.UTF8.GetString(message).Split(' ') : null)
        {
            case ["more"]:
                credit.Release();
                return true;
            case ["size", var x, var y] when ushort.TryParse(x, out ushort columns) && ushort.TryParse(y, out ushort rows):
                shell.Terminal.Size = new WindowSize(columns, rows);
                return true;
            default:
                return type == WebSocketMessageType.Binary && input.Writer.TryWrite(message);
        }
    }

    // A background job can keep the terminal open after the shell has gone.
    async Task LingerAsync()
    {
        await shell.WaitForExitAsync(over.Token);
        do
        {
            await Task.Delay(1000, over.Token);
        }
        while (credit.CurrentCount < Window);
    }

    async Task SendAsync(ReadOnlyMemory<byte> message, WebSocketMessageType type)
    {
        await sending.WaitAsync(over.Token);
        await socket.SendAsync(message, type, endOfMessage: true, over.Token);
        sending.Release();
    }
}

// A terminal in the browser:  ./build.sh web [PORT [SECONDS]]
// A shell whose page has gone is kept for SECONDS, 300 by default, so that the page can come back to it.
// Whoever has the printed URL gets a shell as you. So the server listens on loopback only, wants a random token,
// and takes WebSockets only from its own page. index.html describes the messages.
#:sdk Microsoft.NET.Sdk.Web
#:project ../../../Pty.Core/Pty.Core.csproj

using System.Net;
using System.Net.Sockets;
using System.Net.WebSockets;
using System.Security.Cryptography;
using System.Text;

ushort port = 0;
if (args.Length > 0 && !ushort.TryParse(args[0], out port))
{
    Console.Error.WriteLine($"'{args[0]}' is not a port number.");
    return 2;
}

ushort seconds = 300;
if (args.Length > 1 && !ushort.TryParse(args[1], out seconds))
{
    Console.Error.WriteLine($"'{args[1]}' is not a number of seconds from 0 to 65535.");
    return 2;
}

// An empty builder reads no settings, so nothing in the environment can add a public address.
WebApplicationBuilder builder = WebApplication.CreateEmptyBuilder(new());
builder.WebHost.UseKestrelCore().ConfigureKestrel(server => server.Listen(IPAddress.Loopback, port));
builder.Services.AddRoutingCore();
builder.Logging.AddConsole().SetMinimumLevel(LogLevel.Warning).AddFilter("Microsoft.Extensions.Hosting", LogLevel.None);
await using WebApplication app = builder.Build();

var shells = new KeptShells(limit: 16, TimeSpan.FromSeconds(seconds));
string folder = (string)AppContext.GetData("EntryPointFileDirectoryPath")!;
string token = RandomNumberGenerator.GetHexString(32, lowercase: true);
bool HasToken(HttpContext http) =>
    CryptographicOperations.FixedTimeEquals(
        Encoding.UTF8.GetBytes($"{http.Request.Query["token"]}"),
        Encoding.UTF8.GetBytes(token)
    );
IResult Asset(string path, string type) => Results.File(Path.Join(folder, path), type);

// A connection that dies without a word is noticed by its silence.
app.UseWebSockets(
    new WebSocketOptions { KeepAliveInterval = TimeSpan.FromSeconds(15), KeepAliveTimeout = TimeSpan.FromSeconds(30) }
);
app.MapGet("/xterm.js", () => Asset("node_modules/@xterm/xterm/lib/xterm.js", "text/javascript"));
app.MapGet("/xterm.css", () => Asset("node_modules/@xterm/xterm/css/xterm.css", "text/css"));
app.MapGet("/fit.js", () => Asset("node_modules/@xterm/addon-fit/lib/addon-fit.js", "text/javascript"));
app.MapGet("/", (HttpContext http) =>
{
    http.Response.Headers["Referrer-Policy"] = "no-referrer";
    http.Response.Headers.ContentSecurityPolicy = "frame-ancestors 'none'";
    return HasToken(http)
        ? Asset("index.html", "text/html")
        : Results.Text("Open the URL that the server printed.", statusCode: 403);
});
app.MapGet("/terminal", async (HttpContext http) =>
{
    // Any site may open a WebSocket to localhost. Origin is compared with the real address: Host is the caller's to
    // choose.
    if (!HasToken(http) || http.Request.Headers.Origin != app.Urls.Single() || !http.WebSockets.IsWebSocketRequest)
    {
        http.Response.StatusCode = 403;
        return;
    }

    using WebSocket socket = await http.WebSockets.AcceptWebSocketAsync();
    using var page = new Page(socket, app.Lifetime.ApplicationStopping);
    await shells.ServeAsync(
        $"{http.Request.Query["shell"]}",
        page,
        Page.SizeOf(http.Request.Query["columns"], http.Request.Query["rows"])
    );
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
await shells.KeepAsync(app.WaitForShutdownAsync());
return 0;

// The session side of an SSH server:  dotnet run sshd.cs -- AUTHORIZED_KEYS [PORT [BYTES_PER_SECOND]]
// The last argument imitates a slow link.
// THIS IS AN EXAMPLE, not a server to deploy. It listens on loopback only, accepts only the ECDSA and RSA keys in that
// file, runs every session as the user who started it, and has a new host key at each start. Connect with `ssh -t`.
#:project ../../Pty.Core/Pty.Core.csproj
#:package Microsoft.DevTunnels.Ssh

using System.Diagnostics;
using System.Globalization;
using System.Net;
using System.Net.Sockets;
using System.Security.Claims;
using System.Text;
using System.Threading.Channels;
using Microsoft.DevTunnels.Ssh;
using Microsoft.DevTunnels.Ssh.Algorithms;
using Microsoft.DevTunnels.Ssh.Events;
using Microsoft.DevTunnels.Ssh.IO;
using Microsoft.DevTunnels.Ssh.Messages;
using Pty.Core;

if (args.Length == 0)
{
    Console.Error.WriteLine("Usage: sshd AUTHORIZED_KEYS [PORT [BYTES_PER_SECOND]]");
    return 2;
}

// A line with options before the key's type, or a comment, matches no key.
string[][] authorized = [.. File.ReadLines(args[0]).Select(line => line.Split(' '))];
using IKeyPair hostKey = SshAlgorithms.PublicKey.ECDsaSha2Nistp256.GenerateKeyPair();
using var listener = new TcpListener(
    IPAddress.Loopback,
    args.Length > 1 ? int.Parse(args[1], CultureInfo.InvariantCulture) : 0
);
double rate = args.Length > 2 ? int.Parse(args[2], CultureInfo.InvariantCulture) : double.PositiveInfinity;
listener.Start();
Console.WriteLine($"An example SSH server is listening on {listener.LocalEndpoint}.");
while (true)
{
    _ = ServeAsync(await listener.AcceptSocketAsync());
}

async Task ServeAsync(Socket socket)
{
    socket.NoDelay = true;
    using var stream = new NetworkStream(socket, ownsSocket: true);
    using var connection = new SshServerSession(new SshSessionConfiguration(), new TraceSource("sshd"));
    var closed = new TaskCompletionSource();
    connection.Credentials = new SshServerCredentials(hostKey);
    connection.Authenticating += (_, e) =>
        e.AuthenticationTask = Task.FromResult(IsAuthorized(e) ? new ClaimsPrincipal() : null);
    connection.ChannelOpening += (_, e) => e.Channel.Request += new Session(e.Channel, rate).OnRequest;
    connection.Closed += (_, _) => closed.TrySetResult();
    await connection.ConnectAsync(stream);
    await closed.Task;
}

bool IsAuthorized(SshAuthenticatingEventArgs e) =>
    e
        is {
            AuthenticationType: SshAuthenticationType.ClientPublicKeyQuery or SshAuthenticationType.ClientPublicKey,
            PublicKey: { } key
        }
    && Array.Exists(authorized, line =>
        line is [string type, string blob, ..]
        && type == key.KeyAlgorithmName
        && blob == key.GetPublicKeyBytes(type).ToBase64()
    );

/// <summary>One channel: a pty-req, then a shell or a command (RFC 4254 section 6).</summary>
internal sealed class Session(SshChannel channel, double bytesPerSecond)
{
    private PtyRequest? pty;
    private PtyProcess? child;

    public void OnRequest(object? sender, SshRequestEventArgs<ChannelRequestMessage> e)
    {
        string shell = Environment.GetEnvironmentVariable("SHELL") ?? "sh";
        switch (e.Principal is null ? null : e.RequestType)
        {
            case "pty-req":
                pty = e.Request.ConvertTo<PtyRequest>();
                break;
            case "shell" when pty is not null && child is null:
                Start(new PtyStartInfo(shell) { Argv0 = $"-{Path.GetFileName(shell)}" }, pty);
                break;
            case "exec" when pty is not null && child is null:
                Start(new PtyStartInfo(shell, "-c", e.Request.ConvertTo<CommandRequestMessage>().Command!), pty);
                break;
            case "window-change" when child is { HasExited: false }:
                child.Terminal.Size = e.Request.ConvertTo<PtyRequest>().Size;
                break;
            default:
                return;
        }

        e.IsAuthorized = true;
    }

    private void Start(PtyStartInfo startInfo, PtyRequest request)
    {
        startInfo.Environment["TERM"] = request.Term;
        startInfo.Terminal = new PtyOptions
        {
            Size = request.Size,
            Attributes = request.Attributes,
            ReportEvents = true,
        };
        child = PtyProcess.Start(startInfo);

        // Disposing closes the master, which is the hang-up.
        channel.Closed += (_, _) => child.Dispose();
        _ = RelayAsync(child, new SshStream(channel));
    }

    /// <summary>
    /// Reads the child's output into the queue. On Ctrl-C the kernel discards unread output, and so does this.
    /// Otherwise a client on a slow link would get the whole queue before it saw the prompt.
    /// </summary>
    private static async Task QueueOutputAsync(PtyProcess process, Channel<byte[]> queue)
    {
        await using IAsyncEnumerator<PtyEvent> events = process.Terminal.ReadEventsAsync().GetAsyncEnumerator();
        Task<bool> nextEvent = events.MoveNextAsync().AsTask();
        Task<byte[]> nextOutput = ReadAsync();
        while (true)
        {
            await Task.WhenAny(nextEvent, nextOutput);

            // An event arrives before the output that followed it. Checking in this order never discards that output.
            bool hasOutput = nextOutput.IsCompleted;
            if (nextEvent.IsCompleted && await nextEvent)
            {
                while (events.Current == PtyEvent.OutputFlushed && queue.Reader.TryRead(out _)) { }

                nextEvent = events.MoveNextAsync().AsTask();
            }
            else if (hasOutput && await nextOutput is { Length: > 0 } output)
            {
                queue.Writer.TryWrite(output);
                nextOutput = ReadAsync();
            }
            else
            {
                return;
            }
        }

        async Task<byte[]> ReadAsync()
        {
            await queue.Writer.WaitToWriteAsync();
            byte[] buffer = new byte[4096];
            return buffer[..await process.Stream.ReadAsync(buffer)];
        }
    }

    private async Task RelayAsync(PtyProcess process, SshStream client)
    {
        _ = client.CopyToAsync(process.Stream);

        // Up to 256 KB.
        var queue = Channel.CreateBounded<byte[]>(64);
        _ = QueueOutputAsync(process, queue).ContinueWith(_ => queue.Writer.Complete(), TaskScheduler.Default);
        await foreach (byte[] output in queue.Reader.ReadAllAsync())
        {
            await client.WriteAsync(output);
            await Task.Delay(TimeSpan.FromSeconds(output.Length / bytesPerSecond));
        }

        ExitStatus status = await process.WaitForExitAsync();
        await (
            status.Signal is { } signal
                ? channel.CloseAsync($"{signal}"["SIG".Length..], errorMessage: "")
                : channel.CloseAsync((uint)status.Code.GetValueOrDefault(255))
        );
    }
}

/// <summary>A pty-req, or a window-change, which has only the size.</summary>
internal sealed class PtyRequest : ChannelRequestMessage
{
    public string Term { get; private set; } = "";

    public WindowSize Size { get; private set; }

    public Termios Attributes { get; private set; }

    protected override void OnRead(ref SshDataReader reader)
    {
        base.OnRead(ref reader);
        bool isWhole = RequestType == "pty-req";
        Term = isWhole ? reader.ReadString(Encoding.UTF8) : "";
        Size = new WindowSize(Next(ref reader), Next(ref reader), Next(ref reader), Next(ref reader));
        Attributes = Termios.Default.WithSshModes(isWhole ? reader.ReadBinary().Span : []);

        static int Next(ref SshDataReader reader) => (int)Math.Min(reader.ReadUInt32(), ushort.MaxValue);
    }
}

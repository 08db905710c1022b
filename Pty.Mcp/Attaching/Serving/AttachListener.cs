using System.Net.Sockets;

namespace Pty.Mcp;

/// <summary>The server's socket for viewers.</summary>
internal sealed class AttachListener : IDisposable
{
    private readonly Socket socket = new(AddressFamily.Unix, SocketType.Stream, ProtocolType.Unspecified);
    private readonly SessionTable sessions;
    private readonly string path;

    public AttachListener(SessionTable sessions)
    {
        this.sessions = sessions;
        var directory = SocketDirectory.ForServer();
        foreach (Socket other in directory.Connect())
        {
            other.Dispose();
        }

        // Containers may share the directory, and then their numbers too. Until a socket listens it looks like a killed
        // server's, so it gets its name only then.
        string name = Path.Join(
            directory.Path,
            $"{Environment.ProcessId}-{Random.Shared.GetHexString(6, lowercase: true)}"
        );
        path = $"{name}.sock";
        try
        {
            socket.Bind(new UnixDomainSocketEndPoint(name));
            socket.Listen();
            File.Move(name, path, overwrite: true);
        }
        catch (Exception e) when (e is SocketException or IOException)
        {
            throw new UserErrorException($"Cannot make a socket for attaching in {directory.Path}: {e.Message}");
        }

        _ = AcceptAsync();
    }

    public void Dispose()
    {
        SocketDirectory.TryRemove(path);
        socket.Dispose();
    }

    private async Task AcceptAsync()
    {
        while (true)
        {
            try
            {
                _ = ServeAsync(await socket.AcceptAsync());
            }
            catch (SocketException)
            {
                // No file descriptor is left, or the socket has just been closed.
                await Task.Delay(100);
            }
            catch (ObjectDisposedException)
            {
                return;
            }
        }
    }

    private async Task ServeAsync(Socket viewer)
    {
        try
        {
            using var connection = new ViewerConnection(viewer);
            string? reason = connection.Peer.RejectionReason;
            await connection.SendAsync(
                new Greeting(reason, reason is null ? sessions.Statuses() : []),
                ViewerProtocolJson.Default.Greeting
            );
            if (reason is null)
            {
                await new ViewerUpdater(connection, sessions).RunAsync(
                    await connection.ReceiveAsync(ViewerProtocolJson.Default.Choice)
                );
            }
        }
        catch (Exception e) when (ViewerConnection.IsBroken(e))
        {
            // A viewer's leaving changes nothing.
        }
    }
}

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
        var folder = SocketFolder.ForServer();
        foreach (Socket other in folder.Connect())
        {
            other.Dispose();
        }

        // Containers may share the directory, and then their numbers too. Until a socket listens it looks like a killed
        // server's, so it gets its name only then.
        string name = Path.Join(
            folder.Path,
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
            throw new RefusalException($"Cannot make a socket for attaching in {folder.Path}: {e.Message}");
        }

        _ = AcceptAsync();
    }

    public void Dispose()
    {
        SocketFolder.TryRemove(path);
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
                // No descriptor is left, or the socket has just been closed.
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
            using var line = new Line(viewer);
            string? objection = line.Peer.Objection;
            await line.SendAsync(
                new Greeting(objection, objection is null ? sessions.Statuses() : []),
                Messages.Default.Greeting
            );
            if (objection is null)
            {
                await new Feed(line, sessions).RunAsync(await line.ReceiveAsync(Messages.Default.Choice));
            }
        }
        catch (Exception e) when (Line.IsBroken(e))
        {
            // A viewer's leaving changes nothing.
        }
    }
}

using System.Net.Sockets;
using System.Text.Json;
using System.Text.Json.Serialization.Metadata;

namespace Pty.Mcp;

/// <summary>The connection between a server and a viewer, with a line of JSON for each message.</summary>
internal sealed class ViewerConnection : IDisposable
{
    private readonly NetworkStream stream;
    private readonly StreamReader reader;

    public ViewerConnection(Socket socket)
    {
        stream = new NetworkStream(socket, ownsSocket: true);
        reader = new StreamReader(stream);
        Peer = PeerCredentials.Of(socket);
    }

    public PeerCredentials Peer { get; }

    /// <summary>
    /// Whether an exception only means that the other side has gone, or is no pty-mcp of this version.
    /// </summary>
    public static bool IsBroken(Exception e) =>
        e is IOException or SocketException or ObjectDisposedException or JsonException;

    public async Task SendAsync<T>(T message, JsonTypeInfo<T> type) =>
        await stream.WriteAsync((byte[])[.. JsonSerializer.SerializeToUtf8Bytes(message, type), (byte)'\n']);

    public async Task<T> ReceiveAsync<T>(JsonTypeInfo<T> type) =>
        JsonSerializer.Deserialize(await reader.ReadLineAsync() ?? throw new EndOfStreamException(), type)
        ?? throw new JsonException();

    public void Dispose() => reader.Dispose();
}

using System.Net.Sockets;

namespace Pty.Core.TestHost;

/// <summary>Two connected Unix sockets.</summary>
public sealed class SocketPair : IDisposable
{
    public SocketPair()
    {
        var address = new UnixDomainSocketEndPoint($"\0pty-test-{Guid.NewGuid():N}");
        using Socket listener = Listen(address);
        Sender.Connect(address);
        Receiver = listener.Accept();
    }

    public Socket Sender { get; } = new(AddressFamily.Unix, SocketType.Stream, ProtocolType.Unspecified);

    public Socket Receiver { get; }

    public static Socket Listen(UnixDomainSocketEndPoint address)
    {
        var listener = new Socket(AddressFamily.Unix, SocketType.Stream, ProtocolType.Unspecified);
        listener.Bind(address);
        listener.Listen();
        return listener;
    }

    public void Dispose()
    {
        Sender.Dispose();
        Receiver.Dispose();
    }
}

using Mono.Unix;
using Porta.Pty;

namespace Pty.Benchmarks;

public enum Peer
{
    PtyCore,

    /// <summary>Through PtyProcess.Stream, in place of the pair's.</summary>
    ChildStream,

    /// <summary>In packet mode.</summary>
    WithEvents,
    PortaPty,
    C,
    NodePty,
}

/// <summary>
/// A child on a raw terminal, through any of the peers. The shell sets raw mode, since not every peer can.
/// </summary>
internal sealed class Connection : IDisposable
{
    private readonly IDisposable owner;

    public Connection(Peer peer, string command)
    {
        string script = $"stty raw -echo; printf .; exec {command}";
        switch (peer)
        {
            case Peer.PtyCore or Peer.ChildStream or Peer.WithEvents:
                var options = new Core.PtyOptions { ReportEvents = peer == Peer.WithEvents };
                var child = PtyProcess.Start(new PtyStartInfo("/bin/sh", "-c", script) { Terminal = options });
                owner = child;
                Reader = peer == Peer.ChildStream ? child.Stream : child.Terminal.Stream;
                Writer = Reader;
                break;
            case Peer.PortaPty:
                IPtyConnection porta = StartPortaAsync("/bin/sh", "-c", script).Result;
                owner = porta;
                Reader = porta.ReaderStream;
                Writer = porta.WriterStream;
                break;
            case Peer.NodePty:
                owner = Script = ScriptPeer.NodePty(script);
                return;
            default:
                LibUtil.ForkPty(out int master, out _, null, null, "/bin/sh", ["sh", "-c", script]);
                Fd = master;
                owner = Reader = Writer = new UnixStream(master);
                break;
        }

        Reader.ReadExactly(new byte[1]);
    }

    private Connection(IDisposable owner, Stream stream, int fd)
    {
        this.owner = owner;
        Reader = stream;
        Writer = stream;
        Fd = fd;
    }

    public Stream Reader { get; } = Stream.Null;

    public Stream Writer { get; } = Stream.Null;

    public int Fd { get; } = -1;

    public ScriptPeer? Script { get; }

    /// <summary>
    /// The same as a connection to cat, but quicker to set up where the peer needs no shell for raw mode.
    /// </summary>
    public static Connection ToCat(Peer peer)
    {
        switch (peer)
        {
            case Peer.PtyCore:
                var cat = PtyProcess.Start(
                    new PtyStartInfo("cat") { Terminal = new() { Attributes = Termios.Default.ToRaw() } }
                );
                return new Connection(cat, cat.Terminal.Stream, -1);
            case Peer.C:
                LibUtil.ForkPty(out int master, out _, Termios.Default.ToRaw(), null, "cat", ["cat"]);
                var stream = new UnixStream(master);
                return new Connection(stream, stream, master);
            default:
                return new Connection(peer, "cat");
        }
    }

    public static Task<IPtyConnection> StartPortaAsync(string program, params string[] arguments) =>
        PtyProvider.SpawnAsync(
            new Porta.Pty.PtyOptions
            {
                App = program,
                CommandLine = arguments,
                Cwd = Environment.CurrentDirectory,
                Cols = 80,
                Rows = 24,
            },
            CancellationToken.None
        );

    /// <summary>Porta.Pty's README flushes after each write, so every peer does.</summary>
    public async Task RoundTripsAsync(byte[] one, int count)
    {
        for (int i = 0; i < count; i++)
        {
            await Writer.WriteAsync(one);
            await Writer.FlushAsync();
            if (await Reader.ReadAsync(one) != 1)
            {
                throw new EndOfStreamException();
            }
        }
    }

    public void RoundTrips(byte[] one, int count)
    {
        for (int i = 0; i < count; i++)
        {
            Writer.Write(one, 0, 1);
            Writer.Flush();
            Reader.ReadExactly(one, 0, 1);
        }
    }

    public void Dispose() => owner.Dispose();
}

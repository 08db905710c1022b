using Pty.Core.Interop;
using Pty.Core.Processes;

namespace Pty.Core;

/// <summary>
/// Puts the host's own terminal in raw mode, for a program that draws the screen and reads keys itself. As with
/// <see cref="PtyProcess.AttachAsync"/>, the attributes are restored however the host exits, and Console sees an empty
/// stdin meanwhile.
/// </summary>
/// <include file="Package/Examples.xml" path="*/RawTerminal/*"/>
[OnlyOn("linux")]
public sealed class RawTerminal : IDisposable
{
    private readonly CancellationTokenSource disposal = new();
    private readonly HostStreams streams;
    private readonly HostTerminal host;

    private RawTerminal(Action<WindowSize> onSize)
    {
        streams = new HostStreams(() => new ObjectDisposedException(nameof(RawTerminal)), disposal.Token);
        try
        {
            host = new HostTerminal(onSize);
        }
        catch
        {
            streams.Dispose();
            throw;
        }
    }

    /// <summary>Puts the terminal on stdin in raw mode, until the result is disposed.</summary>
    /// <param name="onSize">
    /// Called with the terminal's size, if it has one: at once, on each SIGWINCH, and on SIGCONT. Redraw the whole
    /// screen then. It must not throw, and may be called on any thread.
    /// </param>
    /// <exception cref="InvalidOperationException">
    /// stdin is not a terminal, or the host is attached to a child or has another RawTerminal open.
    /// </exception>
    /// <exception cref="PlatformNotSupportedException"><see cref="PtyPair.IsSupported"/> is false.</exception>
    public static RawTerminal Open(Action<WindowSize> onSize)
    {
        ArgumentNullException.ThrowIfNull(onSize);
        Platform.ThrowIfUnsupported();
        var terminal = new RawTerminal(onSize);
        if (!terminal.host.IsTerminal)
        {
            terminal.Dispose();
            throw new InvalidOperationException("Cannot make the terminal raw: standard input is not a terminal.");
        }

        return terminal;
    }

    /// <summary>Blocks until there is input, and returns the number of bytes read; 0 after a hang-up.</summary>
    /// <param name="buffer">Receives the bytes as the terminal sent them.</param>
    /// <exception cref="ObjectDisposedException">It is disposed, before or during the call.</exception>
    public int Read(Span<byte> buffer) => streams.Read(host.Input, buffer);

    /// <summary>Writes to stdout with no output processing, so a line must end in "\r\n".</summary>
    /// <param name="output">Text and sequences.</param>
    /// <exception cref="PtyException">Writing to stdout failed.</exception>
    /// <inheritdoc cref="Read" path="/exception"/>
    public void Write(ReadOnlySpan<byte> output) => streams.Write(output);

    /// <summary>Restores the attributes, and ends a pending read, which then takes no input.</summary>
    public void Dispose()
    {
        lock (disposal)
        {
            if (!disposal.IsCancellationRequested)
            {
                disposal.Cancel();
                host.Dispose();
                streams.Dispose();
            }
        }
    }
}

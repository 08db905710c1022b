using Pty.Core.Interop;
using Pty.Core.Processes;

namespace Pty.Core;

/// <summary>
/// The host's own terminal in raw mode, for a program that draws it and takes its keys itself. As under
/// <see cref="PtyProcess.AttachAsync"/>, the attributes are restored however the host ends, and Console finds standard
/// input empty meanwhile.
/// </summary>
public sealed class RawTerminal : IDisposable
{
    private readonly CancellationTokenSource disposal = new();
    private readonly HostStreams streams;
    private readonly HostTerminal host;

    private RawTerminal(Action<WindowSize> onSize)
    {
        streams = new HostStreams(disposal.Token);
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

    /// <summary>Makes the terminal at standard input raw, until the result is disposed.</summary>
    /// <param name="onSize">
    /// Gets the terminal's size, if it has one: at once, at each change, and when the host goes on after a stop. Draw
    /// it all again then. It must not throw, and may be called on any thread.
    /// </param>
    /// <exception cref="InvalidOperationException">
    /// Standard input is not a terminal, or the host is attached to a child or has another of these.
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

    /// <summary>
    /// Blocks until keys come, and returns the number of their bytes; 0 once the terminal is hung up.
    /// </summary>
    /// <param name="buffer">Gets them as the terminal sent them.</param>
    /// <exception cref="ObjectDisposedException">It is disposed, before or during the call.</exception>
    public int Read(Span<byte> buffer)
    {
        try
        {
            return streams.Read(host.Input, buffer);
        }
        catch (OperationCanceledException)
        {
            throw new ObjectDisposedException(nameof(RawTerminal));
        }
    }

    /// <summary>Writes to standard output as it is, so a line must end in "\r\n".</summary>
    /// <param name="output">Text and sequences.</param>
    /// <exception cref="PtyException">Standard output failed.</exception>
    /// <inheritdoc cref="Read" path="/exception"/>
    public void Write(ReadOnlySpan<byte> output)
    {
        try
        {
            streams.Write(output);
        }
        catch (OperationCanceledException)
        {
            throw new ObjectDisposedException(nameof(RawTerminal));
        }
    }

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

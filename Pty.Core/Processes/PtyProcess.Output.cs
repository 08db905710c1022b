using Pty.Core.IO;
using Pty.Core.Processes;

namespace Pty.Core;

// Reading the child's output, and connecting it to the host's terminal.
public sealed partial class PtyProcess
{
    private PtyStream? childStream;
    private Stream? stream;
    private LineReader? lineReader;

    /// <summary>
    /// The child's output and input. A read returns 0 when the child has exited and all that it wrote has been read:
    /// never earlier, and without waiting for its background jobs. A write delivers a line of any length whole. It
    /// fails once the child has exited, and not before. Disposing this stream does nothing; dispose the process.
    /// </summary>
    /// <remarks>
    /// One read and one write can be pending together; further ones are queued. A read continues where a
    /// <see cref="Conversation"/> or <see cref="ReadLinesAsync"/> has stopped, and throws
    /// <see cref="InvalidOperationException"/> while one of those is reading.
    /// </remarks>
    public Stream Stream =>
        stream ?? LazyInitializer.EnsureInitialized(ref stream, () => new ChildStream(this, answerQueries));

    /// <summary>As <see cref="Stream"/>, but it neither splits lines nor replies to terminal queries.</summary>
    internal PtyStream ChildStream =>
        childStream ?? LazyInitializer.EnsureInitialized(ref childStream, CreateChildStream);

    /// <summary>
    /// Reads the child's output as lines of <see cref="PtyResult.ExactText"/>, until the end of <see cref="Stream"/>. A line
    /// comes when it is complete. While the program moves the cursor up to redraw, those rows come once they have left the
    /// redrawn region. A line of more than 1,048,576 characters comes in parts. Terminal queries are answered.
    /// </summary>
    /// <param name="cancellationToken">Ends the enumeration. The next reader continues after the last line.</param>
    /// <exception cref="InvalidOperationException">The output has another reader.</exception>
    public IAsyncEnumerable<PtyLine> ReadLinesAsync(CancellationToken cancellationToken = default)
    {
        ObjectDisposedException.ThrowIf(disposed, this);
        return LazyInitializer
            .EnsureInitialized(ref lineReader, () => new LineReader(Terminal, ChildStream))
            .ReadAsync(cancellationToken);
    }

    /// <summary>
    /// Connects the host's stdin and stdout to the child until it exits, as <c>ssh -t</c> does. Meanwhile the host's
    /// terminal is in raw mode and its size is forwarded; it is restored afterwards. If stdin is redirected, each line
    /// is typed when the program reads, and EOF is passed on.
    /// </summary>
    /// <remarks>
    /// Console.ReadLine reads redirected input ahead, into a buffer that nothing else can reach, so that part is not
    /// relayed. To take a line first, read it a byte at a time from <see cref="Console.OpenStandardInput()"/>. While
    /// the host's terminal is attached, Console and the children of Process find stdin empty.
    /// </remarks>
    /// <param name="transcript">Gets a copy of the output. It is flushed and left open.</param>
    /// <param name="cancellationToken">Detaches, and leaves the child running.</param>
    /// <exception cref="InvalidOperationException">The host is already attached to a child, or the output has another reader.</exception>
    /// <exception cref="PtyException">The host's stdout failed; EPIPE (32) if its reader has gone.</exception>
    public async Task<ExitStatus> AttachAsync(Stream? transcript = null, CancellationToken cancellationToken = default)
    {
        ObjectDisposedException.ThrowIf(disposed, this);
        if (transcript is { CanWrite: false })
        {
            throw new ArgumentException("The transcript stream is not writable.", nameof(transcript));
        }

        cancellationToken.ThrowIfCancellationRequested();
        OutputCopy? copy = transcript is null ? null : CopyAsync;
        return await AttachSession.RunAsync(this, copy, cancellationToken).ConfigureAwait(false);

        async Task CopyAsync(ReadOnlyMemory<byte> output, CancellationToken stop)
        {
            await transcript.WriteAsync(output, stop).ConfigureAwait(false);
            await transcript.FlushAsync(stop).ConfigureAwait(false);
        }
    }

    /// <summary>
    /// Does what <see cref="AttachAsync"/> does, and writes the output and each change of size as asciicast v2. Input
    /// is not recorded, since it holds passwords.
    /// </summary>
    /// <param name="asciicast">
    /// Receives the recording. It is flushed and left open. If writing to it fails, that is thrown at the end.
    /// </param>
    /// <param name="cancellationToken">Detaches, and leaves the child running.</param>
    /// <inheritdoc cref="AttachAsync" path="/exception"/>
    public async Task<ExitStatus> AttachAndRecordAsync(Stream asciicast, CancellationToken cancellationToken = default)
    {
        ObjectDisposedException.ThrowIf(disposed, this);
        cancellationToken.ThrowIfCancellationRequested();
        var recording = new AsciicastWriter(
            AsciicastWriter.Validate(asciicast),
            TerminalEmulator.Nearest(Terminal.Size),
            Terminal.Encoding
        );
        try
        {
            return await AttachSession.RunAsync(this, RecordAsync, cancellationToken).ConfigureAwait(false);
        }
        finally
        {
            await recording.FinishAsync().ConfigureAwait(false);
        }

        Task RecordAsync(ReadOnlyMemory<byte> output, CancellationToken stop)
        {
            recording.Resize(TerminalEmulator.Nearest(Terminal.Size));
            recording.Write(output.Span);
            return recording.Queue.Backpressure?.WaitAsync(stop) ?? Task.CompletedTask;
        }
    }

    private PtyStream CreateChildStream()
    {
        var lifetime = new ChildLifetime(Child.ExpectExit);

        // The child must not keep the master alive, or an abandoned pty would never be hung up.
        var waiters = new WeakReference<EpollRegistration>(Terminal.MasterStream.Registration);
        Child.OnExit(() =>
        {
            lifetime.NoteExit();
            if (waiters.TryGetTarget(out EpollRegistration? registration))
            {
                registration.InterruptAll();
            }
        });

        var created = new PtyStream(Terminal.MasterStream, lifetime);
        if (!lifetime.HasExited)
        {
            Terminal.TypingStream = created;
        }

        return created;
    }
}

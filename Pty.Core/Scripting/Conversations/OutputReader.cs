using System.Diagnostics.CodeAnalysis;
using System.Text;
using Pty.Core.Input;

namespace Pty.Core.Scripting;

/// <summary>
/// Turns a stream into text, reading only when asked. An expect and a send may both ask at once; they take turns, and
/// share what either reads. Hold <see cref="Gate"/> to use the properties.
/// </summary>
[SuppressMessage(
    "Design",
    "CA1001",
    Justification = "A SemaphoreSlim holds nothing to release unless its wait handle is used."
)]
internal sealed class OutputReader
{
    private const int ChunkSize = 16 << 10;

    private readonly SemaphoreSlim turn = new(1);
    private readonly Stream stream;
    private readonly TextWriter? log;
    private readonly OutputDecoder decoder;
    private readonly byte[] bytes = new byte[ChunkSize];
    private Task<int>? unfinishedRead;

    public OutputReader(Stream stream, Encoding encoding, bool ignoreEscapes, TextWriter? log)
    {
        this.stream = stream;
        this.log = log;

        // A stream that replies to terminal queries itself must not have them answered twice.
        PtyPair? terminal = stream is QueryReplyingStream ? null : PtyPair.Of(stream);
        decoder = new OutputDecoder(Unmatched, encoding, ignoreEscapes, terminal);
    }

    public Lock Gate { get; } = new();

    public TextBuffer Unmatched { get; } = new();

    public bool HasEnded { get; private set; }

    /// <summary>How many reads have finished.</summary>
    public long Reads { get; private set; }

    /// <summary>Returns once <see cref="Reads"/> is past <paramref name="seen"/>. Cancelling loses nothing.</summary>
    public async ValueTask ReadMoreAsync(long seen, CancellationToken cancellationToken)
    {
        Task myTurn;
        lock (Gate)
        {
            // Queueing under the lock means that whoever reads next hands the turn on before reading again.
            if (Reads != seen)
            {
                return;
            }

            myTurn = turn.WaitAsync(cancellationToken);
        }

        await myTurn.ConfigureAwait(false);
        try
        {
            while (Reads == seen)
            {
                // A stream may ignore the token, or finish just as it fires. So the read is kept for the next call.
                bool inherited = unfinishedRead is not null;
                unfinishedRead ??= stream.ReadAsync(bytes, cancellationToken).AsTask();
                await ((Task)unfinishedRead.WaitAsync(cancellationToken)).ConfigureAwait(
                    ConfigureAwaitOptions.SuppressThrowing
                );
                cancellationToken.ThrowIfCancellationRequested();

                Task<int> read = unfinishedRead;
                unfinishedRead = null;
                if (!(inherited && (read.IsCanceled || read.Exception?.InnerException is OperationCanceledException)))
                {
                    Decode(await read.ConfigureAwait(false));
                }
            }
        }
        finally
        {
            turn.Release();
        }
    }

    public ExpectException Failure(string problem, bool timedOut = false)
    {
        lock (Gate)
        {
            return new ExpectException(problem, Unmatched.Text, timedOut);
        }
    }

    private void Decode(int count)
    {
        lock (Gate)
        {
            int before = Unmatched.Text.Length;
            decoder.Decode(bytes.AsSpan(0, count));
            HasEnded = count == 0;
            Reads++;

            // Last, so that a log which throws loses no text.
            log?.Write(Unmatched.Text[before..]);
            log?.Flush();
        }
    }
}

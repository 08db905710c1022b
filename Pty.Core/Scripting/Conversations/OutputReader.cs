using System.Diagnostics.CodeAnalysis;
using System.Text;
using Pty.Core.Input;
using Pty.Core.IO;
using Pty.Core.Processes;

namespace Pty.Core.Scripting;

/// <summary>
/// Turns a stream into text, reading only when asked. An expect and a send may both ask at once; they take turns, and
/// share what either reads. Hold <see cref="Gate"/> to use the properties.
/// </summary>
internal sealed class OutputReader : IOutputReader
{
    private const int ChunkSize = 16 << 10;

    private readonly SemaphoreSlim turn = new(1);
    private readonly Stream stream;
    private readonly Encoding encoding;
    private readonly bool ignoresEscapes;
    private readonly TextWriter? log;
    private readonly PtyInput? responder;
    private readonly byte[] bytes = new byte[ChunkSize];
    private OutputDecoder decoder;
    private Task<int>? unfinishedRead;

    // Null unless the stream is a pty's.
    private UnmatchedBytes? unmatchedBytes;

    // How many characters have been matched in all.
    private long matched;

    public OutputReader(Stream stream, Encoding encoding, bool ignoresEscapes, TextWriter? log)
    {
        this.stream = stream;
        this.encoding = encoding;
        this.ignoresEscapes = ignoresEscapes;
        this.log = log;
        bool answers = ignoresEscapes || stream is ChildStream { AnswersQueries: true };
        responder = answers && PtyPair.Of(stream) is { } terminal ? PtyInput.Of(terminal) : null;
        Restart();
    }

    public string Name => "a Conversation";

    public Lock Gate { get; } = new();

    public TextBuffer Unmatched { get; } = new();

    public PasswordFilter Passwords { get; } = new();

    public bool HasEnded { get; private set; }

    /// <summary>How many reads have finished.</summary>
    public long Reads { get; private set; }

    private ReaderTurns? Turns => (stream as PtyStream)?.Readers;

    /// <summary>Makes this the pty's reader. Another kind of stream has no turns.</summary>
    /// <exception cref="InvalidOperationException">The pty has another reader.</exception>
    public ReaderTurns.Turn? BeginTurn() => Turns?.Begin(this);

    /// <summary>The same, or false.</summary>
    public bool TryBeginTurn(out ReaderTurns.Turn? begun)
    {
        begun = Turns?.TryBegin(this, out _);
        return Turns is null || begun is not null;
    }

    public void Consume(int count)
    {
        Unmatched.Drop(count);
        matched += count;
        unmatchedBytes?.DropBefore(matched);
    }

    public void GiveBack(UnreadOutput unread)
    {
        lock (Gate)
        {
            unmatchedBytes!.GiveBack(unread, matched, isAnswered: responder is not null);
            Consume(Unmatched.Text.Length);
            Restart();
        }
    }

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
            if (Reads == seen)
            {
                Decode(
                    stream is PtyStream pty
                        ? await pty.ReadInTurnAsync(bytes, cancellationToken).ConfigureAwait(false)
                        : await ReadOtherStreamAsync(cancellationToken).ConfigureAwait(false)
                );
            }
        }
        finally
        {
            turn.Release();
        }
    }

    /// <summary>A stream may ignore the token, or finish just as it fires. So the read is kept for the next call.</summary>
    private async Task<int> ReadOtherStreamAsync(CancellationToken cancellationToken)
    {
        while (true)
        {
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
                return await read.ConfigureAwait(false);
            }
        }
    }

    [MemberNotNull(nameof(decoder))]
    private void Restart()
    {
        decoder = new OutputDecoder(Unmatched, encoding, ignoresEscapes ? default(EscapeFilter.State) : null);
        unmatchedBytes = Turns is null ? null : new UnmatchedBytes(encoding);
        HasEnded = false;
    }

    private void Decode(int count)
    {
        ReadOnlySpan<byte> read = bytes.AsSpan(0, count);
        if (Turns is { Unread.WasLastReadAnswered: false })
        {
            responder?.Answer(read);
        }

        lock (Gate)
        {
            int before = Unmatched.Text.Length;
            unmatchedBytes?.Add(read, matched + before, decoder);
            decoder.Decode(read);
            HasEnded = count == 0;
            Reads++;

            // Last, so that a log which throws loses no text.
            log?.Write(Passwords.ForLog(Unmatched.Text[before..], HasEnded));
            log?.Flush();
        }
    }
}

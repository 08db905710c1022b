using System.Diagnostics;
using System.Diagnostics.CodeAnalysis;
using Pty.Core.Interop;
using Pty.Core.IO;

namespace Pty.Core.Terminals;

/// <summary>
/// The library's one way to type at a terminal. Each text arrives whole, and nothing else of ours lands inside it.
/// </summary>
/// <remarks>
/// In canonical mode the kernel drops what does not fit in a line, but the end-of-file character hands over a part of
/// one. That character becomes a NUL if it is still unread when the program leaves canonical mode, so it is typed only
/// at a program that is asleep in its read. The mode can change at any time, so a long line is paced in every mode.
/// </remarks>
[SuppressMessage(
    "Design",
    "CA1001",
    Justification = "A SemaphoreSlim holds nothing to release unless its wait handle is used."
)]
internal sealed class Typist(PtyPair terminal)
{
    /// <summary>How long to wait for a program to be seen reading. One that polls between sleeps never is.</summary>
    public static readonly TimeSpan Patience = TimeSpan.FromSeconds(3.3);

    // Room for control characters and the rest of a UTF-8 character before the place where a line is parted.
    private const int Margin = 64;

    private readonly SemaphoreSlim turn = new(1);

    // No less than the kernel holds of the current line.
    private int lineLength;
    private long lastTyped;

    /// <summary>Whether the last line that was typed has no end yet.</summary>
    public bool IsInLine => lineLength > 0;

    public bool IsTyping => turn.CurrentCount == 0;

    /// <summary>A timestamp from just before the last write.</summary>
    public long LastTyped => Volatile.Read(ref lastTyped);

    /// <summary>What that write ended in.</summary>
    public Unanswered LastInput { get; private set; }

    /// <summary>Types <paramref name="text"/> in a turn of its own.</summary>
    public async Task TypeAsync(ReadOnlyMemory<byte> text, CancellationToken cancellationToken)
    {
        using Turn mine = await TakeTurnAsync(cancellationToken).ConfigureAwait(false);
        await mine.TypeAsync(text, cancellationToken).ConfigureAwait(false);
    }

    /// <summary>Types a few bytes at a program that has read all before them, outside canonical mode.</summary>
    public async ValueTask TypeKeyAsync(ReadOnlyMemory<byte> key, CancellationToken cancellationToken)
    {
        using Turn mine = await TakeTurnAsync(cancellationToken).ConfigureAwait(false);
        await WriteAsync(key, cancellationToken).ConfigureAwait(false);
        lineLength = key.Length;
    }

    public async ValueTask<Turn> TakeTurnAsync(CancellationToken cancellationToken)
    {
        await turn.WaitAsync(cancellationToken).ConfigureAwait(false);
        return new Turn(this);
    }

    /// <summary>
    /// Waits until the program is asleep in a read; or, where that cannot be seen, until it has taken what there is.
    /// Returns false if the wait was given up after <paramref name="patience"/>.
    /// </summary>
    private async ValueTask<bool> AwaitReaderAsync(TimeSpan patience, CancellationToken cancellationToken)
    {
        var backoff = new Backoff();
        while (!terminal.MasterStream.IsHungUp)
        {
            using (var input = new InputQueue(terminal))
            {
                if (!input.HasUnread && (backoff.Elapsed >= patience || MayBeReading(input)))
                {
                    return backoff.Elapsed < patience;
                }
            }

            await backoff.PauseAsync(cancellationToken).ConfigureAwait(false);
        }

        // The next write reports the hang-up.
        return true;
    }

    /// <summary>
    /// Waits until what is typed next would not be echoed. Returns false if no one holds the slave any more.
    /// </summary>
    public async Task<bool> AwaitHiddenInputAsync(CancellationToken cancellationToken)
    {
        // Echo is also off at a shell's prompt, until the shell has read the command that will ask. And a program may
        // change its mode twice, discarding input each time. So it gets a moment to be seen reading.
        TimeSpan moment = TimeSpan.FromMilliseconds(500);
        TimeSpan lastEcho = TimeSpan.Zero;
        var backoff = new Backoff(longestMilliseconds: 10);
        while (!terminal.MasterStream.IsHungUp)
        {
            using (var input = new InputQueue(terminal))
            {
                if (terminal.Attributes.Echo || input.HasUnread)
                {
                    lastEcho = backoff.Elapsed;
                }
                else if ((backoff.Elapsed - lastEcho > moment || MayBeReading(input)) && !terminal.Attributes.Echo)
                {
                    return true;
                }
            }

            await backoff.PauseAsync(cancellationToken).ConfigureAwait(false);
        }

        return false;
    }

    /// <summary>With no session, there is no job to look at.</summary>
    private bool MayBeReading(InputQueue input) => terminal.ForegroundProcessGroup is null || input.IsAwaited != false;

    private ValueTask WriteAsync(ReadOnlyMemory<byte> bytes, CancellationToken cancellationToken)
    {
        LastInput = bytes.Span is [.., (byte)'\r' or (byte)'\n'] ? Unanswered.Line : Unanswered.Key;
        Volatile.Write(ref lastTyped, Stopwatch.GetTimestamp());
        return terminal.Stream.WriteAsync(bytes, cancellationToken);
    }

    private async ValueTask TypeInTurnAsync(ReadOnlyMemory<byte> text, CancellationToken cancellationToken)
    {
        TimeSpan patience = Patience;
        while (true)
        {
            int count = Measure(text.Span, terminal.Attributes);
            await WriteAsync(text[..count], cancellationToken).ConfigureAwait(false);
            text = text[count..];
            if (text.IsEmpty)
            {
                return;
            }

            // With no session, whoever reads the slave may be waiting for this call to return.
            Termios attributes = terminal.Attributes;
            if (terminal.ForegroundProcessGroup is not null)
            {
                bool seen = await AwaitReaderAsync(attributes.IsCanonical ? patience : TimeSpan.Zero, cancellationToken)
                    .ConfigureAwait(false);
                patience = seen || !attributes.IsCanonical ? patience : TimeSpan.Zero;
                attributes = terminal.Attributes;
            }

            if (attributes.IsCanonical)
            {
                text = text[await HandOverAsync(text, attributes, cancellationToken).ConfigureAwait(false)..];
            }

            lineLength = 0;
        }
    }

    /// <summary>How much of the text can be written before a line must be parted.</summary>
    private int Measure(ReadOnlySpan<byte> text, in Termios attributes)
    {
        int limit = attributes.LineLimit;
        for (int start = 0; ; lineLength = 0)
        {
            // A line that fits, with its end, stays in one piece.
            ReadOnlySpan<byte> window = text[start..Math.Min(text.Length, start + Math.Max(0, limit + 1 - lineLength))];
            int end = window.Length;
            while (end > 0 && !attributes.EndsLine(window[end - 1]))
            {
                end--;
            }

            if (end > 0)
            {
                start += end;
                continue;
            }

            int at = Math.Min(text.Length, start + Math.Max(0, limit - Margin - lineLength));
            while (at < text.Length && !attributes.IsData(text[at]) && !attributes.EndsLine(text[at]))
            {
                at++;
            }

            if (at < text.Length && attributes.EndsLine(text[at]))
            {
                start = at + 1;
                continue;
            }

            lineLength += at - start;
            return at;
        }
    }

    /// <summary>
    /// On an empty line the character would end the input, so one more of the text goes with it. Returns how many bytes
    /// that took.
    /// </summary>
    private async ValueTask<int> HandOverAsync(
        ReadOnlyMemory<byte> text,
        Termios attributes,
        CancellationToken cancellationToken
    )
    {
        if (attributes.EndOfFileCharacter == 0)
        {
            throw new PtyException(
                $"Cannot type a line of more than {attributes.LineLimit} bytes: "
                    + "the terminal is in canonical mode, and has no end-of-file character to pass it on in parts.",
                Errno.EINVAL
            );
        }

        int count = 1;
        while (count < Math.Min(text.Length, 4) && (text.Span[count] & 0xc0) == 0x80)
        {
            count++;
        }

        await terminal
            .Stream.WriteAsync((byte[])[.. text.Span[..count], attributes.EndOfFileCharacter], cancellationToken)
            .ConfigureAwait(false);
        return count;
    }

    /// <summary>The sole right to type, until it is disposed.</summary>
    internal readonly struct Turn(Typist typist) : IDisposable
    {
        public ValueTask TypeAsync(ReadOnlyMemory<byte> text, CancellationToken cancellationToken) =>
            typist.TypeInTurnAsync(text, cancellationToken);

        public void Dispose() => typist.turn.Release();
    }
}

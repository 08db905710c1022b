using System.Diagnostics;
using Pty.Core.IO;

namespace Pty.Core.Input;

/// <summary>
/// Serializes the text, keys and query replies that the library types at a pty, so that none lands inside another. The
/// interrupt character of a shell's InterruptAsync bypasses it, because that must overtake queued input.
/// </summary>
/// <remarks>
/// In canonical mode the kernel drops what exceeds 4,095 bytes in a line, but a VEOF character delivers the line so
/// far. An unread VEOF becomes a NUL if the program leaves canonical mode, so it is typed only while the program is
/// blocked in a read. The mode can change at any time, so a long line is paced in every mode.
/// </remarks>
internal sealed class InputWriter(PtyPair terminal)
{
    // Room for control characters and the rest of a UTF-8 character before the point where a line is split.
    private const int Margin = 64;

    // No attributes make the kernel truncate a line of this length.
    private const int ShortLine = 1024;

    private readonly SemaphoreSlim semaphore = new(1);

    // An upper bound on the length of the kernel's current line.
    private int lineLength;
    private long lastTyped;
    private TaskCompletionSource? nextInput;

    /// <summary>Whether the last line that was typed has no end yet.</summary>
    public bool IsInLine => lineLength > 0;

    /// <summary>What was typed lately, except lines that the line discipline did not echo.</summary>
    public TypedText Typed { get; } = new();

    public bool IsTyping => semaphore.CurrentCount == 0;

    /// <summary>A timestamp from just before the last write.</summary>
    public long LastTyped => Volatile.Read(ref lastTyped);

    /// <summary>Completes at the next write.</summary>
    public Task NextInput
    {
        get
        {
            var created = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
            return (Interlocked.CompareExchange(ref nextInput, created, null) ?? created).Task;
        }
    }

    /// <summary>Whether that write ended in a line ending or in another key.</summary>
    public UnacknowledgedInput LastInput { get; private set; }

    /// <summary>Takes the write lock and types <paramref name="text"/>.</summary>
    public async Task TypeAsync(ReadOnlyMemory<byte> text, CancellationToken cancellationToken)
    {
        using WriteLock writeLock = await LockAsync(cancellationToken).ConfigureAwait(false);
        await writeLock.TypeAsync(text, cancellationToken).ConfigureAwait(false);
    }

    /// <summary>
    /// Whether the caller's own bytes can be written as they are, because no line in them needs splitting. If so, they count
    /// as written. A short write needs no system call here.
    /// </summary>
    public bool TryPassThrough(ReadOnlySpan<byte> bytes)
    {
        if (IsTyping)
        {
            return false;
        }

        int before = lineLength;
        if (bytes.Length < ShortLine - before)
        {
            int lineEnd = bytes.LastIndexOfAny((byte)'\r', (byte)'\n');
            lineLength = lineEnd < 0 ? before + bytes.Length : bytes.Length - lineEnd - 1;
            return true;
        }

        // A line editor is about to pass the pty to a command, which may read the rest in canonical mode.
        Termios attributes = terminal.Attributes;
        if (!attributes.IsCanonical && !attributes.IsLineEditor)
        {
            lineLength = 0;
            return true;
        }

        bool fits = LengthBeforeSplit(bytes, attributes) == bytes.Length;
        lineLength = fits ? lineLength : before;
        return fits;
    }

    /// <summary>Types a few bytes at a program that has read all before them, outside canonical mode.</summary>
    public async ValueTask TypeKeyAsync(ReadOnlyMemory<byte> key, CancellationToken cancellationToken)
    {
        using WriteLock writeLock = await LockAsync(cancellationToken).ConfigureAwait(false);
        Typed.Add(key.Span);
        await WriteAsync(key, cancellationToken).ConfigureAwait(false);
        lineLength = key.Length;
    }

    public async ValueTask<WriteLock> LockAsync(CancellationToken cancellationToken)
    {
        await semaphore.WaitAsync(cancellationToken).ConfigureAwait(false);
        return new WriteLock(this);
    }

    /// <summary>
    /// Waits until the program is asleep in a read; or, where that cannot be seen, until it has taken what there is.
    /// Returns false if the wait was given up after <paramref name="timeout"/>.
    /// </summary>
    private async ValueTask<bool> WaitForReaderAsync(TimeSpan timeout, CancellationToken cancellationToken)
    {
        var backoff = new Backoff();
        while (!terminal.TypingStream.IsHungUp)
        {
            using (var input = new InputQueue(terminal))
            {
                if (!input.HasUnread && (backoff.Elapsed >= timeout || MayBeReading(input)))
                {
                    return backoff.Elapsed < timeout;
                }
            }

            await backoff.DelayAsync(cancellationToken).ConfigureAwait(false);
        }

        // The next write reports the hang-up.
        return true;
    }

    /// <summary>
    /// Waits until ECHO is off for the program's next read. Returns false if no process has the slave open.
    /// </summary>
    public async Task<bool> WaitForEchoOffAsync(CancellationToken cancellationToken)
    {
        // ECHO is also off at a shell's prompt, until the shell has read the command that will ask for the password.
        TimeSpan lastEcho = TimeSpan.Zero;
        var backoff = new Backoff(maxMilliseconds: 10);
        while (!terminal.TypingStream.IsHungUp)
        {
            using (var input = new InputQueue(terminal))
            {
                if (terminal.Attributes.Echo || input.HasUnread)
                {
                    lastEcho = backoff.Elapsed;
                }
                else if (
                    (backoff.Elapsed - lastEcho > InputTimings.EchoOffStableTime || MayBeReading(input))
                    && !terminal.Attributes.Echo
                )
                {
                    return true;
                }
            }

            await backoff.DelayAsync(cancellationToken).ConfigureAwait(false);
        }

        return false;
    }

    /// <summary>A pty that no session controls has no job to inspect.</summary>
    private bool MayBeReading(InputQueue input) => terminal.ForegroundProcessGroup is null || input.IsAwaited != false;

    private ValueTask WriteAsync(ReadOnlyMemory<byte> bytes, CancellationToken cancellationToken)
    {
        Debug.Assert(IsTyping, "The write lock keeps one input from landing inside another.");
        LastInput = bytes.Span is [.., (byte)'\r' or (byte)'\n'] ? UnacknowledgedInput.Line : UnacknowledgedInput.Key;
        Volatile.Write(ref lastTyped, Stopwatch.GetTimestamp());
        Interlocked.Exchange(ref nextInput, null)?.SetResult();
        return terminal.TypingStream.WriteAsync(bytes, cancellationToken);
    }

    private async ValueTask TypeLockedAsync(ReadOnlyMemory<byte> text, CancellationToken cancellationToken)
    {
        TimeSpan timeout = InputTimings.PollingReaderTimeout;
        while (true)
        {
            Termios attributes = terminal.Attributes;
            int count = LengthBeforeSplit(text.Span, attributes);
            Typed.Add(attributes.IsCanonical && !attributes.Echo ? [] : text.Span[..count]);
            await WriteAsync(text[..count], cancellationToken).ConfigureAwait(false);
            text = text[count..];
            if (text.IsEmpty)
            {
                return;
            }

            // With no session, whoever reads the slave may be waiting for this call to return.
            attributes = terminal.Attributes;
            if (terminal.ForegroundProcessGroup is not null)
            {
                bool seen = await WaitForReaderAsync(
                        attributes.IsCanonical ? timeout : TimeSpan.Zero,
                        cancellationToken
                    )
                    .ConfigureAwait(false);
                timeout = seen || !attributes.IsCanonical ? timeout : TimeSpan.Zero;
                attributes = terminal.Attributes;
            }

            if (attributes.IsCanonical)
            {
                text = text[await FlushPartialLineAsync(text, attributes, cancellationToken).ConfigureAwait(false)..];
            }

            lineLength = 0;
        }
    }

    /// <summary>How much of the text can be written before a line must be split.</summary>
    private int LengthBeforeSplit(ReadOnlySpan<byte> text, in Termios attributes)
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
    /// Delivers the current line with a VEOF character. On an empty line that would mean EOF, so one more character of
    /// the text goes first. Returns that character's length.
    /// </summary>
    private async ValueTask<int> FlushPartialLineAsync(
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
                errno: 0
            );
        }

        int count = 1;
        while (count < Math.Min(text.Length, 4) && (text.Span[count] & 0xc0) == 0x80)
        {
            count++;
        }

        await terminal
            .TypingStream.WriteAsync((byte[])[.. text.Span[..count], attributes.EndOfFileCharacter], cancellationToken)
            .ConfigureAwait(false);
        return count;
    }

    /// <summary>The exclusive right to type, until it is disposed.</summary>
    internal readonly struct WriteLock(InputWriter writer) : IDisposable
    {
        public ValueTask TypeAsync(ReadOnlyMemory<byte> text, CancellationToken cancellationToken) =>
            writer.TypeLockedAsync(text, cancellationToken);

        public void Dispose() => writer.semaphore.Release();
    }
}

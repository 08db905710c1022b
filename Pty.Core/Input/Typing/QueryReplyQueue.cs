using System.Buffers;
using System.Diagnostics;
using Pty.Core.IO;

namespace Pty.Core.Input;

/// <summary>
/// Replies to terminal queries such as <c>ESC [ 6 n</c>. An emulator writes one reply in each write. Each is then typed
/// whole, never inside other input, and without blocking the thread that reads the output.
/// </summary>
/// <remarks>
/// A program that wants a reply turns ECHO and ICANON off, but may send the query first. One that merely prints a file
/// never does, and its reply would be echoed or become part of the next line. So a reply is queued for
/// <see cref="InputTimings.QueryReplyTimeout"/> at most.
/// </remarks>
internal sealed class QueryReplyQueue(PtyPair terminal) : IBufferWriter<byte>
{
    private const int MaxPending = 16 << 10;

    // The kernel holds 4,095 bytes of input. Filling half at most, a write of ours never waits.
    private const int MaxUnreadBytes = 2048;

    private readonly Lock gate = new();
    private readonly Queue<Reply> pending = new();
    private byte[] next = [];
    private bool sending;

    // When the pty was last seen in a mode that takes no replies, and its foreground process group when that began.
    private (long Until, int? Job)? blocked;

    /// <summary>Whether no reply is queued.</summary>
    public bool IsIdle => !Volatile.Read(ref sending);

    /// <summary>The Stopwatch timestamp of the last reply.</summary>
    public long LastTyped { get; private set; }

    public Memory<byte> GetMemory(int sizeHint = 0)
    {
        if (next.Length < Math.Max(sizeHint, 1))
        {
            next = new byte[Math.Max(sizeHint, 64)];
        }

        return next;
    }

    public Span<byte> GetSpan(int sizeHint = 0) => GetMemory(sizeHint).Span;

    public void Advance(int count)
    {
        lock (gate)
        {
            if (pending.Count < MaxPending)
            {
                pending.Enqueue(new Reply(next[..count], Stopwatch.GetTimestamp()));
            }
        }
    }

    /// <summary>Starts typing what has been written.</summary>
    public void Send()
    {
        lock (gate)
        {
            if (sending || pending.Count == 0)
            {
                return;
            }

            sending = true;
        }

        _ = SendAsync();
    }

    public void Clear() => Take(_ => true);

    private async Task SendAsync()
    {
        var backoff = new Backoff(maxMilliseconds: 10);
        while (KeepSending())
        {
            try
            {
                if (await TryTypeAsync().ConfigureAwait(false))
                {
                    backoff = new Backoff(10);
                    continue;
                }

                // The rest is slow, and the first call comes on the reader's thread.
                await Task.CompletedTask.ConfigureAwait(ConfigureAwaitOptions.ForceYielding);
                DropUnwanted();
                await backoff.DelayAsync(CancellationToken.None).ConfigureAwait(false);
            }
            catch (Exception e) when (e is IOException or ObjectDisposedException)
            {
                Clear();
            }
        }
    }

    private bool KeepSending()
    {
        lock (gate)
        {
            sending = pending.Count > 0;
            blocked = sending ? blocked : null;
            return sending;
        }
    }

    private async ValueTask<bool> TryTypeAsync()
    {
        Termios attributes = terminal.Attributes;
        if (!attributes.AcceptsReplies)
        {
            blocked = (Stopwatch.GetTimestamp(), blocked?.Job ?? terminal.ForegroundProcessGroup);
            return false;
        }

        // If the job that asked has gone, a line editor is the shell's next prompt.
        if (blocked is var (until, job) && attributes.IsLineEditor && job != terminal.ForegroundProcessGroup)
        {
            Take(reply => reply.QueriedAt <= until);
        }

        blocked = null;
        using InputWriter.WriteLock turn = await terminal
            .InputWriter.LockAsync(CancellationToken.None)
            .ConfigureAwait(false);
        int room = MaxUnreadBytes - InputQueue.Length(terminal);
        byte[] bytes = terminal.Attributes.AcceptsReplies ? Take(Fits) : [];
        if (bytes.Length == 0)
        {
            return false;
        }

        await terminal.TypingStream.WriteAsync(bytes).ConfigureAwait(false);
        LastTyped = Stopwatch.GetTimestamp();
        return true;

        bool Fits(Reply reply)
        {
            room -= reply.Bytes.Length;
            return room >= 0;
        }
    }

    private void DropUnwanted()
    {
        // A program that now reads a line did not send the query. The mode is checked before and after, because it may
        // be changing.
        long now = Stopwatch.GetTimestamp();
        bool readsLine =
            terminal.Attributes.IsCanonical && terminal.IsWaitingForInput == true && terminal.Attributes.IsCanonical;
        Take(reply =>
            (readsLine && reply.QueriedAt < now)
            || Stopwatch.GetElapsedTime(Math.Max(reply.QueriedAt, LastTyped)) > InputTimings.QueryReplyTimeout
        );
    }

    /// <summary>Removes replies from the front while they pass the test, and returns their bytes.</summary>
    private byte[] Take(Func<Reply, bool> test)
    {
        lock (gate)
        {
            List<byte> taken = [];
            while (pending.TryPeek(out Reply oldest) && test(oldest))
            {
                taken.AddRange(pending.Dequeue().Bytes);
            }

            return [.. taken];
        }
    }

    private readonly record struct Reply(byte[] Bytes, long QueriedAt);
}

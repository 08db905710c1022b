using System.Buffers;
using System.Diagnostics;
using Pty.Core.IO;

namespace Pty.Core.Terminals;

/// <summary>
/// The library's one way to answer a program: an emulator writes answers here, one in each write, and they are typed
/// whole, between other texts, and without making the reader wait.
/// </summary>
/// <remarks>
/// A program that wants an answer turns echo and canonical mode off, but may ask first. One that merely prints a file
/// never does, and its answer would show in the output or spoil the next line. So an answer is held for a while, and
/// then dropped.
/// </remarks>
internal sealed class AnswerQueue(PtyPair terminal) : IBufferWriter<byte>
{
    private const int MostPending = 16 << 10;

    // The kernel holds 4,095 bytes of input. Filling half at most, a write of ours never waits.
    private const int MostUnread = 2048;

    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(1.5);

    private readonly Lock gate = new();
    private readonly Queue<Answer> pending = new();
    private byte[] next = [];
    private bool sending;

    // When the terminal was last seen to refuse answers, and whose it was when that began.
    private (long Until, int? Job)? held;

    /// <summary>Whether no answer is waiting to be typed.</summary>
    public bool IsIdle => !Volatile.Read(ref sending);

    /// <summary>A timestamp.</summary>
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
            if (pending.Count < MostPending)
            {
                pending.Enqueue(new Answer(next[..count], Stopwatch.GetTimestamp()));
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
        var backoff = new Backoff(longestMilliseconds: 10);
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
                await backoff.PauseAsync(CancellationToken.None).ConfigureAwait(false);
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
            held = sending ? held : null;
            return sending;
        }
    }

    private async ValueTask<bool> TryTypeAsync()
    {
        Termios attributes = terminal.Attributes;
        if (!attributes.TakesAnswers)
        {
            held = (Stopwatch.GetTimestamp(), held?.Job ?? terminal.ForegroundProcessGroup);
            return false;
        }

        // If the job that asked has gone, a line editor is the shell's next prompt.
        if (held is var (until, job) && attributes.IsLineEditor && job != terminal.ForegroundProcessGroup)
        {
            Take(answer => answer.Asked <= until);
        }

        held = null;
        using Typist.Turn turn = await terminal.Typist.TakeTurnAsync(CancellationToken.None).ConfigureAwait(false);
        int room = MostUnread - InputQueue.Length(terminal);
        byte[] bytes = terminal.Attributes.TakesAnswers ? Take(Fits) : [];
        if (bytes.Length == 0)
        {
            return false;
        }

        await terminal.Stream.WriteAsync(bytes).ConfigureAwait(false);
        LastTyped = Stopwatch.GetTimestamp();
        return true;

        bool Fits(Answer answer)
        {
            room -= answer.Bytes.Length;
            return room >= 0;
        }
    }

    private void DropUnwanted()
    {
        // A program that has gone on to read a line did not ask. Its mode is looked at on both sides, since it may be
        // changing.
        long now = Stopwatch.GetTimestamp();
        bool readsLine =
            terminal.Attributes.IsCanonical && terminal.IsWaitingForInput == true && terminal.Attributes.IsCanonical;
        Take(answer =>
            (readsLine && answer.Asked < now) || Stopwatch.GetElapsedTime(Math.Max(answer.Asked, LastTyped)) > Patience
        );
    }

    /// <summary>Removes answers from the oldest on, for as long as they pass the test, and returns them.</summary>
    private byte[] Take(Func<Answer, bool> test)
    {
        lock (gate)
        {
            List<byte> taken = [];
            while (pending.TryPeek(out Answer oldest) && test(oldest))
            {
                taken.AddRange(pending.Dequeue().Bytes);
            }

            return [.. taken];
        }
    }

    private readonly record struct Answer(byte[] Bytes, long Asked);
}

using Pty.Core.Screens;
using Pty.Core.Terminals;

namespace Pty.Core.Scripting;

/// <summary>
/// Sends gestures in order, each once the program has dealt with the one before. A call does not wait for a program
/// that has stopped reading: its keys stay here, and go on when it does. Safe across threads.
/// </summary>
internal sealed class KeyQueue(PtyPair terminal, LiveScreen screen)
{
    // About what the kernel would take from a call without making it wait.
    private const int MostLeftBehind = 64 << 10;

    private readonly KeyPace pace = new(terminal, screen.CatchUp);
    private Task last = Task.CompletedTask;

    public bool IsIdle => Volatile.Read(ref last).IsCompleted;

    /// <summary>Whether keys wait that the program is about to get.</summary>
    public bool IsMoving => !IsIdle && !pace.Stalled.IsCompleted;

    /// <param name="gestures">What goes one by one, outside canonical mode.</param>
    /// <param name="bulk">What follows in one piece.</param>
    /// <param name="cancellationToken">Ends the call, and drops what it has not sent.</param>
    public async Task SendAsync(
        IReadOnlyList<Gesture> gestures,
        ReadOnlyMemory<byte> bulk,
        CancellationToken cancellationToken
    )
    {
        // The token counts only while the call waits. Closing the terminal ends what goes on after that.
        var stop = new CancellationTokenSource();
        Task sending = SendInTurnAsync(gestures, bulk, stop.Token);
        bool mayLeave = bulk.Length <= MostLeftBehind && !terminal.MasterStream.IsHungUp;
        try
        {
            Task first = mayLeave ? Task.WhenAny(sending, pace.Stalled).Unwrap() : sending;
            await first.WaitAsync(cancellationToken).ConfigureAwait(false);
        }
        catch (OperationCanceledException)
        {
            stop.Cancel();
            throw;
        }
        finally
        {
            // If the program goes before it has had them all, the next call says so.
            _ = sending.ContinueWith(static task => task.Exception, TaskScheduler.Default);
        }
    }

    private async Task SendInTurnAsync(
        IReadOnlyList<Gesture> gestures,
        ReadOnlyMemory<byte> bulk,
        CancellationToken stop
    )
    {
        // A key that signals is meant for a program that has stopped reading, so those before it cannot wait.
        int hurry = MaySignal(gestures) ? 1 : 0;
        var done = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        Task earlier = Interlocked.Exchange(ref last, done.Task);
        pace.Hurry(hurry);
        try
        {
            await earlier.ConfigureAwait(false);
            stop.ThrowIfCancellationRequested();
            await TypeAsync(gestures, bulk, stop).ConfigureAwait(false);
        }
        finally
        {
            pace.Hurry(-hurry);
            pace.Rest();
            done.SetResult();
        }
    }

    private bool MaySignal(IReadOnlyList<Gesture> gestures)
    {
        screen.TryCatchUp();
        Termios attributes = terminal.Attributes;
        KeyboardModes modes = screen.KeyboardModes;
        return gestures.Any(gesture => gesture(modes) is [byte key] && attributes.Signals(key));
    }

    private async Task TypeAsync(IReadOnlyList<Gesture> gestures, ReadOnlyMemory<byte> bulk, CancellationToken stop)
    {
        List<byte> together = [];
        bool isCanonical = false;
        foreach (Gesture gesture in gestures)
        {
            if (!isCanonical && gesture(screen.KeyboardModes).Length > 0)
            {
                isCanonical = !await pace.WaitAsync(stop).ConfigureAwait(false);
            }

            byte[] bytes = gesture(screen.KeyboardModes);
            if (isCanonical)
            {
                together.AddRange(bytes);
            }
            else if (bytes.Length > 0)
            {
                await terminal.Typist.TypeKeyAsync(bytes, stop).ConfigureAwait(false);
                pace.NoteKey(isEscape: bytes[^1] == Parser.Escape);
            }
        }

        if (together.Count == 0 && bulk.IsEmpty)
        {
            return;
        }

        isCanonical = isCanonical || !await pace.WaitAsync(stop).ConfigureAwait(false);
        pace.Rest();
        ReadOnlyMemory<byte> rest = together.Count == 0 ? bulk : (byte[])[.. together, .. bulk.Span];
        await terminal.Typist.TypeAsync(rest, stop).ConfigureAwait(false);
        if (!isCanonical)
        {
            pace.NoteKey(isEscape: rest.Span[^1] == Parser.Escape);
        }
    }
}

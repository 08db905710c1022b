using Pty.Core.Screens;
using Pty.Core.Terminals;

namespace Pty.Core.Scripting;

/// <summary>
/// Sends gestures in order, each once the program has dealt with the one before. A call does not wait for a program
/// that has stopped reading: its keys stay here, and go on when it does. Safe across threads.
/// </summary>
/// <param name="terminal">Where to type.</param>
/// <param name="screen">Its screen.</param>
/// <param name="lookout">One of this queue's own.</param>
internal sealed class KeyQueue(PtyPair terminal, LiveScreen screen, Lookout lookout)
{
    // About what the kernel would take from a call without making it wait.
    private const int MostLeftBehind = 64 << 10;

    // In these modes a key is what it has always been, whatever protocol the program has asked for.
    private static readonly KeyboardModes Plain = new(Modes.MouseClicks, OtherKeys: 0, KittyFlags.None);

    private readonly KeyPace pace = new(terminal, lookout);
    private Task last = Task.CompletedTask;
    private bool isAfterText;

    /// <summary>Completes once all that has been given so far is sent or dropped. It never throws.</summary>
    public Task Idle => Volatile.Read(ref last);

    public bool IsIdle => Idle.IsCompleted;

    /// <summary>Whether keys wait that the program is about to get.</summary>
    public bool IsMoving => !IsIdle && !pace.Stalled.IsCompleted;

    /// <param name="gestures">What goes one by one, outside canonical mode.</param>
    /// <param name="bulk">What follows in one piece.</param>
    /// <param name="cancellationToken">Ends the call, and drops what it has not sent.</param>
    /// <param name="purpose">Drops that too, even once the call has returned. Closing the terminal always does.</param>
    public async Task SendAsync(
        IReadOnlyList<Gesture> gestures,
        ReadOnlyMemory<byte> bulk,
        CancellationToken cancellationToken,
        CancellationToken purpose = default
    )
    {
        var stop = CancellationTokenSource.CreateLinkedTokenSource(purpose);
        Task sending = InTurnAsync(token => TypeAsync(gestures, bulk, token), MaySignal(gestures), stop.Token);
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

    /// <summary>Types a text in one piece, after the keys before it, whether or not the program reads.</summary>
    public Task WriteAsync(byte[] text, CancellationToken cancellationToken) =>
        InTurnAsync(token => terminal.Typist.TypeAsync(text, token), isUrgent: false, cancellationToken);

    private async Task InTurnAsync(Func<CancellationToken, Task> type, bool isUrgent, CancellationToken stop)
    {
        int hurry = isUrgent ? 1 : 0;
        var done = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        Task earlier = Interlocked.Exchange(ref last, done.Task);
        pace.Hurry(hurry);
        try
        {
            await earlier.ConfigureAwait(false);
            stop.ThrowIfCancellationRequested();
            await type(stop).ConfigureAwait(false);
        }
        finally
        {
            pace.Hurry(-hurry);
            pace.Rest();
            done.SetResult();
        }
    }

    /// <summary>
    /// A key that signals is meant for a program that has stopped reading, so those before it cannot wait.
    /// </summary>
    private bool MaySignal(IReadOnlyList<Gesture> gestures)
    {
        screen.TryCatchUp();
        Termios attributes = terminal.Attributes;
        KeyboardModes modes = screen.KeyboardModes;
        return gestures.Any(gesture => gesture(modes) is [byte key] && attributes.Signals(key));
    }

    /// <summary>
    /// Whether a key acts on what the keys before it have brought about. Enter, Tab and the other control keys do; and
    /// after text, so do the arrows, the function keys and the mouse.
    /// </summary>
    private bool Confirms(Gesture gesture)
    {
        byte[] key = gesture(Plain);
        bool isText = key is [>= (byte)' ' or (byte)'\b', ..];
        bool confirms = key switch
        {
            [] or [Parser.Escape] => false,
            [Parser.Escape, ..] => isAfterText,
            _ => !isText,
        };
        isAfterText = key.Length == 0 ? isAfterText : isText;
        return confirms;
    }

    private async Task TypeAsync(IReadOnlyList<Gesture> gestures, ReadOnlyMemory<byte> bulk, CancellationToken stop)
    {
        List<byte> together = [];
        bool isCanonical = false;
        foreach (Gesture gesture in gestures)
        {
            if (!isCanonical && gesture(screen.KeyboardModes).Length > 0)
            {
                isCanonical = !await pace.WaitAsync(Confirms(gesture), stop).ConfigureAwait(false);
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

        isCanonical = isCanonical || !await pace.WaitAsync(confirms: false, stop).ConfigureAwait(false);
        pace.Rest();
        ReadOnlyMemory<byte> rest = together.Count == 0 ? bulk : (byte[])[.. together, .. bulk.Span];
        await terminal.Typist.TypeAsync(rest, stop).ConfigureAwait(false);
        if (!isCanonical)
        {
            isAfterText = true;
            pace.NoteKey(isEscape: rest.Span[^1] == Parser.Escape);
        }
    }
}

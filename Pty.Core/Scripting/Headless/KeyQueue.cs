using Pty.Core.Input;
using Pty.Core.Screens;

namespace Pty.Core.Scripting;

/// <summary>
/// Sends input events in order, each after the program has processed the one before. A call does not wait for a program
/// that has stopped reading: its keys stay queued until it reads again. Thread-safe.
/// </summary>
/// <param name="terminal">Where to type.</param>
/// <param name="screen">Its screen.</param>
/// <param name="sampler">A sampler that nothing else uses.</param>
/// <param name="ready">What must complete before anything is typed.</param>
internal sealed class KeyQueue(PtyPair terminal, LiveScreen screen, InputWaitSampler sampler, Task? ready = null)
{
    // About what the kernel would take from a call without making it wait.
    private const int MaxQueuedBytes = 64 << 10;

    // In these modes a key is what it has always been, whatever protocol the program has asked for.
    private static readonly KeyboardModes Plain = new(Modes.MouseClicks, OtherKeys: 0, KittyFlags.None);

    private readonly KeyPacer pacer = new(terminal, sampler);
    private Task last = ready ?? Task.CompletedTask;
    private bool isAfterText;

    /// <summary>Completes once all that has been given so far is sent or dropped. It never throws.</summary>
    public Task Idle => Volatile.Read(ref last);

    public bool IsIdle => Idle.IsCompleted;

    /// <summary>Whether keys wait that the program is about to get.</summary>
    public bool IsMoving => !IsIdle && !pacer.Stalled.IsCompleted;

    /// <param name="events">The events to send one by one, outside canonical mode.</param>
    /// <param name="bulk">What follows in one piece.</param>
    /// <param name="cancellationToken">Ends the call, and drops what it has not sent.</param>
    /// <param name="lifetime">Drops unsent input even after the call has returned. Closing the pty does so too.</param>
    public async Task SendAsync(
        IReadOnlyList<InputEvent> events,
        ReadOnlyMemory<byte> bulk,
        CancellationToken cancellationToken,
        CancellationToken lifetime = default
    )
    {
        var stop = new CancellationTokenSource();
        CancellationTokenRegistration link = lifetime.Register(stop.Cancel);
        Task sending = EnqueueAsync(token => TypeAsync(events, bulk, token), MaySignal(events), stop.Token);
        bool mayLeave = bulk.Length <= MaxQueuedBytes && !terminal.TypingStream.IsHungUp;
        try
        {
            Task first = mayLeave ? Task.WhenAny(sending, pacer.Stalled).Unwrap() : sending;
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
            _ = sending.ContinueWith(
                task =>
                {
                    link.Unregister();
                    return task.Exception;
                },
                TaskScheduler.Default
            );
        }
    }

    /// <summary>Types a text in one piece, after the keys before it, whether or not the program reads.</summary>
    public Task WriteAsync(byte[] text, CancellationToken cancellationToken) =>
        EnqueueAsync(token => terminal.InputWriter.TypeAsync(text, token), isUrgent: false, cancellationToken);

    private async Task EnqueueAsync(Func<CancellationToken, Task> type, bool isUrgent, CancellationToken stop)
    {
        int urgentKeys = isUrgent ? 1 : 0;
        var done = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        Task earlier = Interlocked.Exchange(ref last, done.Task);
        pacer.AddUrgentKeys(urgentKeys);
        try
        {
            await earlier.ConfigureAwait(false);
            stop.ThrowIfCancellationRequested();
            await type(stop).ConfigureAwait(false);
        }
        finally
        {
            pacer.AddUrgentKeys(-urgentKeys);
            pacer.CloseDescriptors();
            done.SetResult();
        }
    }

    /// <summary>
    /// A key that signals is meant for a program that has stopped reading, so those before it cannot wait.
    /// </summary>
    private bool MaySignal(IReadOnlyList<InputEvent> events)
    {
        screen.TryCatchUp();
        Termios attributes = terminal.Attributes;
        KeyboardModes modes = screen.KeyboardModes;
        return events.Any(inputEvent => inputEvent(modes) is [byte key] && attributes.GeneratesSignal(key));
    }

    /// <summary>
    /// Whether a key confirms the effect of earlier keys. Enter, Tab and the other control keys do. After text, so do
    /// the arrow keys, the function keys and the mouse.
    /// </summary>
    private bool Confirms(InputEvent inputEvent)
    {
        byte[] key = inputEvent(Plain);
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

    private async Task TypeAsync(IReadOnlyList<InputEvent> events, ReadOnlyMemory<byte> bulk, CancellationToken stop)
    {
        List<byte> together = [];
        bool isCanonical = false;
        foreach (InputEvent inputEvent in events)
        {
            if (!isCanonical && inputEvent(screen.KeyboardModes).Length > 0)
            {
                isCanonical = !await pacer.WaitAsync(Confirms(inputEvent), stop).ConfigureAwait(false);
            }

            byte[] bytes = inputEvent(screen.KeyboardModes);
            if (isCanonical)
            {
                together.AddRange(bytes);
            }
            else if (bytes.Length > 0)
            {
                await terminal.InputWriter.TypeKeyAsync(bytes, stop).ConfigureAwait(false);
                pacer.NoteKey(isEscape: bytes[^1] == Parser.Escape);
            }
        }

        if (together.Count == 0 && bulk.IsEmpty)
        {
            return;
        }

        isCanonical = isCanonical || !await pacer.WaitAsync(confirms: false, stop).ConfigureAwait(false);
        pacer.CloseDescriptors();
        ReadOnlyMemory<byte> rest = together.Count == 0 ? bulk : (byte[])[.. together, .. bulk.Span];
        await terminal.InputWriter.TypeAsync(rest, stop).ConfigureAwait(false);
        if (!isCanonical)
        {
            isAfterText = true;
            pacer.NoteKey(isEscape: rest.Span[^1] == Parser.Escape);
        }
    }
}

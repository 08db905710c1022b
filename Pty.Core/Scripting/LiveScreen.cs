using System.Diagnostics;
using Pty.Core.Input;
using Pty.Core.IO;
using Pty.Core.Screens;

namespace Pty.Core.Scripting;

/// <summary>
/// An emulator that reads a child's output continuously and replies to its terminal queries, without a dedicated
/// thread. Thread-safe.
/// </summary>
internal sealed class LiveScreen : IScreenSource, IOutputReader
{
    private const int UpdateTimeoutMilliseconds = 1000;

    private readonly Lock gate;
    private readonly PtyProcess process;
    private readonly ShellOutput? text;
    private readonly Recordings recordings;
    private readonly ReadLoop reader;
    private readonly Utf8Transcoder transcoder;
    private TerminalEmulator emulator;
    private ScreenSnapshot? current;
    private TaskCompletionSource? change;
    private volatile bool isFinal;
    private long version;
    private long lastOutput;

    // The screen as it was when the synchronised update began.
    private ScreenSnapshot? beforeUpdate;
    private long updateDeadline;
    private bool isTimerSet;

    /// <param name="process">The program, whose terminal nobody else reads.</param>
    /// <param name="name">The public type that reads through this.</param>
    /// <param name="text">Gets the output as text too.</param>
    public LiveScreen(PtyProcess process, string name, ShellOutput? text = null)
    {
        this.process = process;
        Name = $"a {name}";
        process.ChildStream.Readers.Begin(this);
        transcoder = new Utf8Transcoder(process.Terminal.Encoding);
        this.text = text;
        gate = text?.Gate ?? new Lock();
        recordings = new Recordings(gate, CatchUp);
        emulator = NewEmulator();
        reader = process.ChildStream.CreateReadLoop(Show);
        reader.Backpressure = () => Backpressure;
        reader.Wake();
        Ended = EndAsync();
    }

    public string Name { get; }

    /// <summary>Completes once the program has exited, and all that it wrote is on the screen.</summary>
    public Task<ExitStatus> Ended { get; }

    /// <summary>As <see cref="Ended"/>, but true by the time of the last change.</summary>
    public bool HasEnded => isFinal;

    /// <summary>Grows with each change.</summary>
    public long Version => Volatile.Read(ref version);

    public long LastOutput => Volatile.Read(ref lastOutput);

    /// <summary>While a log or a recording is far behind, the task that reading waits for.</summary>
    public Task? Backpressure => text?.Backpressure ?? recordings.Backpressure;

    /// <summary>
    /// Whether a synchronised update is open, so that <see cref="Snapshot"/> gives the screen before it.
    /// </summary>
    public bool IsUpdating
    {
        get
        {
            lock (gate)
            {
                return emulator.Xterm.Has(Modes.SynchronizedUpdate) && !isFinal && TimerQueue.Now < updateDeadline;
            }
        }
    }

    public KeyboardModes KeyboardModes
    {
        get
        {
            lock (gate)
            {
                return emulator.Xterm.KeyboardModes;
            }
        }
    }

    public WindowSize Size
    {
        get
        {
            lock (gate)
            {
                FollowSize();
                return emulator.Size;
            }
        }
        set
        {
            // What was written for the old size is shown at the old size.
            CatchUp();
            lock (gate)
            {
                process.Terminal.Size = value;
                FollowSize();
            }
        }
    }

    /// <summary>Puts on the screen all that was written before the call.</summary>
    public void CatchUp() => reader.CatchUp();

    /// <summary>The same, unless backpressure applies. Then it returns false.</summary>
    public bool TryCatchUp() => reader.TryCatchUp();

    public IAsyncDisposable Record(Stream asciicast)
    {
        CatchUp();
        lock (gate)
        {
            FollowSize();
            return recordings.Begin(asciicast, emulator);
        }
    }

    public Task FinishRecordingsAsync() => recordings.FinishAllAsync();

    public ScreenSample SampleScreen()
    {
        lock (gate)
        {
            return ScreenSampler.Of(Snapshot()) with { IsUpdating = IsUpdating };
        }
    }

    public ScreenSnapshot Snapshot()
    {
        lock (gate)
        {
            FollowSize();
            if (!IsUpdating)
            {
                return current ??= emulator.Snapshot();
            }

            if (!isTimerSet)
            {
                isTimerSet = true;
                EventLoop.Schedule(updateDeadline, () =>
                    ThreadPool.UnsafeQueueUserWorkItem(
                        static screen => screen.OnUpdateTimeout(),
                        this,
                        preferLocal: false
                    )
                );
            }

            return beforeUpdate!;
        }
    }

    /// <summary>Completes once <see cref="Version"/> is past <paramref name="seen"/>.</summary>
    public Task Changed(long seen)
    {
        lock (gate)
        {
            return version != seen
                ? Task.CompletedTask
                : (change ??= new(TaskCreationOptions.RunContinuationsAsynchronously)).Task;
        }
    }

    /// <summary>Completes once <see cref="Snapshot"/> may give another than this, or the program has exited.</summary>
    public Task ChangedFrom(ScreenSnapshot seen)
    {
        lock (gate)
        {
            return !isFinal && seen == (IsUpdating ? beforeUpdate : current) ? Changed(version) : Task.CompletedTask;
        }
    }

    /// <summary>Goes on with a blank screen, as on a new terminal.</summary>
    public void Reset()
    {
        lock (gate)
        {
            emulator = NewEmulator();
            recordings.Write("\ec\e]2;\a"u8);
            recordings.Resize(emulator.Size);
            NoteChange();
        }
    }

    private TerminalEmulator NewEmulator()
    {
        var made = new TerminalEmulator(QueryResponder.SizeOf(process.Terminal) ?? emulator.Size)
        {
            Replies = process.Terminal.QueryReplies,
        };
        made.Xterm.SynchronizedUpdateStarting = () =>
        {
            beforeUpdate = made.Snapshot();
            updateDeadline = TimerQueue.Now + UpdateTimeoutMilliseconds;
        };
        text?.Attach(made);
        return made;
    }

    private void Show(ReadOnlySpan<byte> output)
    {
        lock (gate)
        {
            FollowSize();
            Write(text?.BeforeOutput());
            Write(transcoder.Convert(output));
            text?.AfterOutput();
            Volatile.Write(ref lastOutput, Stopwatch.GetTimestamp());
            NoteChange();
        }

        process.Terminal.QueryReplies.Send();
    }

    private void Write(ReadOnlySpan<byte> output)
    {
        emulator.Write(output);
        recordings.Write(output);
    }

    // The program can change the size too, and so can the caller through the terminal.
    private void FollowSize()
    {
        if (QueryResponder.SizeOf(process.Terminal) is { } size && size != emulator.Size)
        {
            emulator.Size = size;
            recordings.Resize(size);
            NoteChange();
        }
    }

    private void OnUpdateTimeout()
    {
        lock (gate)
        {
            isTimerSet = false;
            NoteChange();
        }
    }

    private async Task<ExitStatus> EndAsync()
    {
        ExitStatus status = await process.Child.Exit.ConfigureAwait(false);
        CatchUp();
        lock (gate)
        {
            isFinal = true;
            NoteChange();
        }

        return status;
    }

    private void NoteChange()
    {
        Volatile.Write(ref version, version + 1);
        change?.SetResult();
        change = null;
        current = null;
    }
}

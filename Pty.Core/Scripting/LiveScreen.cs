using System.Diagnostics;
using Pty.Core.IO;
using Pty.Core.Processes;
using Pty.Core.Screens;
using Pty.Core.Terminals;

namespace Pty.Core.Scripting;

/// <summary>
/// A terminal's screen, kept up to date and answering the program with no thread of its own. Safe across threads.
/// </summary>
internal sealed class LiveScreen : IOutputWatch
{
    private const int LongestUpdateMilliseconds = 1000;

    private readonly Lock gate = new();
    private readonly PtyProcess process;
    private readonly IScreenText? text;
    private readonly Recordings recordings;
    private readonly ReadLoop reader;
    private TerminalEmulator emulator;
    private ScreenSnapshot? current;
    private TaskCompletionSource? change;
    private volatile bool isFinal;
    private long version;
    private long lastOutput;

    // The screen as it was when the synchronised update began.
    private ScreenSnapshot? whole;
    private long wholeUntil;
    private bool alarmIsSet;

    /// <param name="process">The program, whose terminal nobody else reads.</param>
    /// <param name="makeText">Makes a reader of the output's text, given the lock that guards it.</param>
    public LiveScreen(PtyProcess process, Func<Lock, IScreenText>? makeText = null)
    {
        this.process = process;
        text = makeText?.Invoke(gate);
        recordings = new Recordings(gate, CatchUp);
        emulator = NewEmulator();
        reader = process.Terminal.MasterStream.ReadAlways(Show, process.Child.Exit, process.Child.ExpectExit);
        reader.Backlog = () => Backlog;
        reader.Wake();
        Ended = EndAsync();
    }

    /// <summary>Completes once the program has ended, and all that it wrote is on the screen.</summary>
    public Task<ExitStatus> Ended { get; }

    /// <summary>As <see cref="Ended"/>, but true by the time of the last change.</summary>
    public bool HasEnded => isFinal;

    /// <summary>Grows with each change.</summary>
    public long Version => Volatile.Read(ref version);

    public long LastOutput => Volatile.Read(ref lastOutput);

    public TimeSpan SinceOutput => Stopwatch.GetElapsedTime(LastOutput);

    /// <summary>If a log or a recording is far behind, what the output waits for.</summary>
    public Task? Backlog => text?.Backlog ?? recordings.Backlog;

    /// <summary>
    /// Whether a synchronised update is open, so that <see cref="Snapshot"/> gives the screen before it.
    /// </summary>
    public bool IsUpdating
    {
        get
        {
            lock (gate)
            {
                return emulator.Xterm.Has(Modes.SynchronizedUpdate) && !isFinal && Alarms.Now < wholeUntil;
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

    /// <summary>The same for one who looks again and again, and must not undo the hold on the output.</summary>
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

    public ScreenLook Look()
    {
        lock (gate)
        {
            return ScreenLooks.Of(Snapshot()) with { IsUpdating = IsUpdating };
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

            if (!alarmIsSet)
            {
                alarmIsSet = true;
                EventLoop.At(wholeUntil, () =>
                    ThreadPool.UnsafeQueueUserWorkItem(static screen => screen.OnAlarm(), this, preferLocal: false)
                );
            }

            return whole!;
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

    /// <summary>Completes once <see cref="Snapshot"/> may give another than this.</summary>
    public Task ChangedFrom(ScreenSnapshot seen)
    {
        lock (gate)
        {
            return seen == (IsUpdating ? whole : current) ? Changed(version) : Task.CompletedTask;
        }
    }

    /// <summary>Goes on with a blank screen, as on a new terminal.</summary>
    public void Renew()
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
        var made = new TerminalEmulator(Responder.SizeOf(process.Terminal) ?? emulator.Size)
        {
            Replies = process.Terminal.Answers,
        };
        made.Xterm.UpdateOpening = () =>
        {
            whole = made.Snapshot();
            wholeUntil = Alarms.Now + LongestUpdateMilliseconds;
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
            Write(output);
            text?.AfterOutput();
            Volatile.Write(ref lastOutput, Stopwatch.GetTimestamp());
            NoteChange();
        }

        process.Terminal.Answers.Send();
    }

    private void Write(ReadOnlySpan<byte> output)
    {
        emulator.Write(output);
        recordings.Write(output);
    }

    // The program can change the size too, and so can the caller through the terminal.
    private void FollowSize()
    {
        if (Responder.SizeOf(process.Terminal) is { } size && size != emulator.Size)
        {
            emulator.Size = size;
            recordings.Resize(size);
            NoteChange();
        }
    }

    private void OnAlarm()
    {
        lock (gate)
        {
            alarmIsSet = false;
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

using System.Text.RegularExpressions;
using Pty.Core.Input;
using Pty.Core.Interop;
using Pty.Core.Processes;
using Pty.Core.Screens;
using Pty.Core.Scripting;

namespace Pty.Core;

/// <summary>
/// Runs a program in a terminal emulator without a window: wait for something on the screen, press keys, and check the
/// result. Output is read continuously and terminal queries are answered, without a dedicated thread. Every member is
/// thread-safe, and several waits can be pending. After disposal the properties can still be read.
/// </summary>
/// <include file="Package/Examples.xml" path="*/HeadlessTerminal/*"/>
[OnlyOn("linux")]
public sealed class HeadlessTerminal : IDisposable, IAsyncDisposable
{
    private readonly CancellationTokenSource disposal = new();
    private readonly LiveScreen screen;
    private readonly KeyQueue keys;
    private readonly ScreenWaiter wait;

    private HeadlessTerminal(PtyProcess process)
    {
        Process = process;
        screen = new LiveScreen(process, nameof(HeadlessTerminal));
        keys = new KeyQueue(process.Terminal, screen, new InputWaitSampler(process.Terminal, screen));
        wait = new ScreenWaiter(screen, process.Terminal, keys);
    }

    /// <summary>
    /// The program, for its id, its signals and its terminal's attributes. The screen is the reader of its
    /// output, so any other gets an <see cref="InvalidOperationException"/>.
    /// </summary>
    public PtyProcess Process { get; }

    /// <summary>
    /// The limit for each wait and each send: 30 s by default, or
    /// <see cref="System.Threading.Timeout.InfiniteTimeSpan"/>.
    /// </summary>
    /// <exception cref="ArgumentOutOfRangeException">The value is negative and not infinite.</exception>
    public TimeSpan Timeout
    {
        get;
        set => field = Deadline.Validate(value);
    } = Deadline.DefaultTimeout;

    /// <summary>The size of the screen and the terminal together. A change sends the program SIGWINCH.</summary>
    /// <exception cref="ArgumentOutOfRangeException">The columns or rows are not from 1 to 4,096.</exception>
    public WindowSize Size
    {
        get => screen.Size;
        set => screen.Size = TerminalEmulator.Validate(value, nameof(value));
    }

    /// <summary>
    /// The screen now. During a synchronised update it is the one from before, unless the update stays open for a
    /// second.
    /// </summary>
    public ScreenSnapshot Screen => screen.Snapshot();

    /// <inheritdoc cref="PtyProcess.Start(string, IEnumerable{string})"/>
    public static HeadlessTerminal Start(string fileName, params IEnumerable<string> arguments) =>
        Start(new PtyStartInfo(fileName, arguments));

    /// <inheritdoc cref="PtyProcess.Start(PtyStartInfo)"/>
    /// <exception cref="ArgumentOutOfRangeException">
    /// The terminal's columns or rows are not from 1 to 4,096.
    /// </exception>
    public static HeadlessTerminal Start(PtyStartInfo startInfo)
    {
        ArgumentNullException.ThrowIfNull(startInfo);
        TerminalEmulator.Validate(startInfo.Terminal.Size, nameof(startInfo));
        return new HeadlessTerminal(PtyProcess.Start(startInfo));
    }

    /// <summary>
    /// Waits until <see cref="ScreenSnapshot.Text"/> contains <paramref name="text"/>, and returns that screen.
    /// </summary>
    /// <param name="text">
    /// The exact text, with its characters composed or decomposed. Blanks at its end also match the end of a line, so a
    /// prompt can be given as it is printed. </param>
    /// <param name="cancellationToken">Cancels the wait.</param>
    /// <exception cref="ExpectException">
    /// The time-out passed or the program ended. The message shows the screen.
    /// </exception>
    public Task<ScreenSnapshot> WaitForAsync(string text, CancellationToken cancellationToken = default)
    {
        ArgumentException.ThrowIfNullOrEmpty(text);
        return WaitAsync(
            () => ExpectException.Quote(text),
            token => wait.UntilAsync(ScreenWaiter.Showing(text), token),
            cancellationToken
        );
    }

    /// <summary>
    /// Waits until <see cref="ScreenSnapshot.Text"/> matches <paramref name="pattern"/>, and returns that screen.
    /// </summary>
    /// <param name="pattern">The pattern. No line of the text ends in a blank.</param>
    /// <param name="cancellationToken">Cancels the wait.</param>
    /// <inheritdoc cref="WaitForAsync(string, CancellationToken)" path="/exception"/>
    public Task<ScreenSnapshot> WaitForAsync(Regex pattern, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(pattern);
        return WaitAsync(
            () => $"/{pattern}/",
            token => wait.UntilAsync(now => pattern.IsMatch(now.Text), token),
            cancellationToken
        );
    }

    /// <summary>
    /// Waits until the screen meets a condition, and returns that screen. A state that lasts only a moment may be
    /// missed.
    /// </summary>
    /// <param name="condition">
    /// Called at once, and on the thread pool after changes. An exception from it fails this wait alone.
    /// </param>
    /// <param name="cancellationToken">Cancels the wait.</param>
    /// <inheritdoc cref="WaitForAsync(string, CancellationToken)" path="/exception"/>
    public Task<ScreenSnapshot> WaitForAsync(
        Func<ScreenSnapshot, bool> condition,
        CancellationToken cancellationToken = default
    )
    {
        ArgumentNullException.ThrowIfNull(condition);
        return WaitAsync(() => "a condition", token => wait.UntilAsync(condition, token), cancellationToken);
    }

    /// <summary>
    /// Waits until the cells have not changed for a time, however often they are redrawn, and returns that screen. If
    /// the program has exited, it returns at once.
    /// </summary>
    /// <param name="duration">The time, which counts from the call at the earliest.</param>
    /// <param name="cancellationToken">Cancels the wait.</param>
    /// <exception cref="ExpectException">The time-out passed. The message shows the screen.</exception>
    /// <exception cref="ArgumentOutOfRangeException">The time is negative.</exception>
    public Task<ScreenSnapshot> WaitForStillAsync(TimeSpan duration, CancellationToken cancellationToken = default)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(duration, TimeSpan.Zero);
        return WaitAsync(
            () => "the screen to stay still",
            token => wait.UntilStillAsync(duration, token),
            cancellationToken
        );
    }

    /// <summary>
    /// Waits until the program has read all input and is blocked waiting for more, and returns the screen with all its
    /// output. This is a heuristic. A program that polls for keys, runs behind ssh or sudo, or cannot be inspected
    /// counts as waiting once it shows a prompt, a menu or the alternate screen.
    /// </summary>
    /// <param name="cancellationToken">Cancels the wait.</param>
    /// <inheritdoc cref="WaitForAsync(string, CancellationToken)" path="/exception"/>
    public Task<ScreenSnapshot> WaitForInputAsync(CancellationToken cancellationToken = default) =>
        WaitAsync(
            () =>
                Process.Terminal.IsWaitingForInput is null
                    ? "a question on the screen, since the system will not tell whether the program reads"
                    : "the program to read input",
            wait.UntilInputAsync,
            cancellationToken
        );

    /// <summary>Waits until the program has exited and all that it wrote is on the screen.</summary>
    /// <param name="cancellationToken">Cancels the wait and leaves the program running.</param>
    /// <exception cref="ExpectException">The time-out passed. The message shows the screen.</exception>
    public Task<ExitStatus> WaitForExitAsync(CancellationToken cancellationToken = default)
    {
        Process.Child.ExpectExit();
        return LimitAsync(() => "the program to end", screen.Ended.WaitAsync, cancellationToken);
    }

    /// <summary>
    /// Types a text of any length. Outside canonical mode, each of the first 1,000 keys arrives in a separate read,
    /// after the program has processed the one before; Enter also waits until the program is idle. If the program is
    /// not reading, the keys are queued and the call returns.
    /// </summary>
    /// <param name="text">"\n", "\r\n" and "\r" are each one Enter. An escape sequence is one key.</param>
    /// <param name="cancellationToken">Cancels the wait. Part of it may have been sent.</param>
    /// <exception cref="ExpectException">The time-out passed before the program had taken it.</exception>
    /// <exception cref="PtyException">
    /// No process has the terminal open any more. The message shows the screen.
    /// </exception>
    public ValueTask TypeAsync(string text, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(text);
        (List<InputEvent> first, ReadOnlyMemory<byte> rest) = Keyboard.Type(text, Process.Terminal.Encoding);
        return SendAsync(first, rest, cancellationToken);
    }

    /// <summary>Pastes a text in one write, as a bracketed paste if the program has enabled mode 2004.</summary>
    /// <param name="text">
    /// In a bracketed paste, control characters other than tabs and line endings are dropped, so that the text cannot
    /// end the paste.
    /// </param>
    /// <param name="cancellationToken">Cancels the wait. Part of it may have been sent.</param>
    /// <inheritdoc cref="TypeAsync" path="/exception"/>
    public ValueTask PasteAsync(string text, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(text);
        return SendAsync([], Keyboard.Paste(text, ReadModes(), Process.Terminal.Encoding), cancellationToken);
    }

    /// <summary>
    /// Presses a key of a US keyboard, paced as in <see cref="TypeAsync"/>. It is encoded as xterm does, or with
    /// modifyOtherKeys or the kitty keyboard protocol if the program has enabled one. A key after Escape is delayed
    /// until it cannot be read as an Alt combination.
    /// </summary>
    /// <param name="key">The key.</param>
    /// <param name="modifiers">
    /// The modifier keys. Without one of those protocols some make no difference: Shift+Enter is Enter.
    /// </param>
    /// <param name="cancellationToken">Cancels the wait.</param>
    /// <exception cref="ArgumentException">A terminal cannot send that key.</exception>
    /// <inheritdoc cref="TypeAsync" path="/exception"/>
    public ValueTask PressAsync(
        ConsoleKey key,
        ConsoleModifiers modifiers = ConsoleModifiers.None,
        CancellationToken cancellationToken = default
    ) => SendAsync(Keyboard.Press(key, modifiers), bulk: default, cancellationToken);

    /// <summary>Presses and releases a button, in the encoding that the program has asked for.</summary>
    /// <param name="position">A cell, such as <see cref="ScreenSnapshot.Find"/> gives.</param>
    /// <param name="button">The button.</param>
    /// <param name="modifiers">The keys that are held meanwhile.</param>
    /// <param name="cancellationToken">Cancels the wait.</param>
    /// <exception cref="InvalidOperationException">The program has not asked for the mouse.</exception>
    /// <exception cref="ArgumentOutOfRangeException">
    /// The cell is not on the screen, or is beyond what that encoding can say.
    /// </exception>
    /// <inheritdoc cref="TypeAsync" path="/exception"/>
    public ValueTask ClickAsync(
        ScreenPosition position,
        TerminalMouseButton button = TerminalMouseButton.Left,
        ConsoleModifiers modifiers = ConsoleModifiers.None,
        CancellationToken cancellationToken = default
    ) => SendAsync(new Mouse(ReadModes(), Size).Click(position, button, modifiers), bulk: default, cancellationToken);

    /// <summary>
    /// Drags with the left button: a press, a motion if the program has asked for those, and a release.
    /// </summary>
    /// <param name="from">The cell of the press.</param>
    /// <param name="to">The cell of the release.</param>
    /// <param name="cancellationToken">Cancels the wait.</param>
    /// <inheritdoc cref="ClickAsync" path="/exception"/>
    public ValueTask DragAsync(ScreenPosition from, ScreenPosition to, CancellationToken cancellationToken = default) =>
        SendAsync(new Mouse(ReadModes(), Size).Drag(from, to), bulk: default, cancellationToken);

    /// <summary>Turns the wheel.</summary>
    /// <param name="position">The cell under the mouse.</param>
    /// <param name="notches">Above 0 is down, and below 0 up; at most 10,000 either way.</param>
    /// <param name="cancellationToken">Cancels the wait.</param>
    /// <inheritdoc cref="ClickAsync" path="/exception"/>
    public ValueTask ScrollAsync(ScreenPosition position, int notches, CancellationToken cancellationToken = default) =>
        SendAsync(new Mouse(ReadModes(), Size).Scroll(position, notches), bulk: default, cancellationToken);

    /// <summary>
    /// Records in asciicast v2 format until the result or this object is disposed: first the current screen, then the
    /// output and each change of size. Input is not recorded, because it may hold passwords.
    /// </summary>
    /// <param name="asciicast">
    /// Receives the recording, and is flushed and left open at the end. A slow stream slows the program down. If
    /// writing fails, the disposal throws that error, and nothing else is affected.
    /// </param>
    /// <exception cref="ArgumentException">The stream is not writable.</exception>
    public IAsyncDisposable Record(Stream asciicast)
    {
        ObjectDisposedException.ThrowIf(disposal.IsCancellationRequested, this);
        return screen.Record(AsciicastWriter.Validate(asciicast));
    }

    /// <summary>
    /// Ends the recordings, and hangs up as <see cref="PtyProcess.Dispose"/> does. Pending calls end with
    /// <see cref="ObjectDisposedException"/>.
    /// </summary>
    public void Dispose() => HangUpAsync().GetAwaiter().GetResult();

    /// <summary>Does what <see cref="Dispose"/> does, and waits until the program has been reaped.</summary>
    public async ValueTask DisposeAsync()
    {
        Task recordings = HangUpAsync();
        await Process.DisposeAsync().ConfigureAwait(false);
        await recordings.ConfigureAwait(false);
    }

    /// <summary>Completes once the recordings are written.</summary>
    private Task HangUpAsync()
    {
        disposal.Cancel();
        Task recordings = screen.FinishRecordingsAsync();
        Process.Dispose();
        return recordings;
    }

    private Modes ReadModes()
    {
        screen.CatchUp();
        return screen.KeyboardModes.Modes;
    }

    private ValueTask SendAsync(
        IReadOnlyList<InputEvent> events,
        ReadOnlyMemory<byte> bulk,
        CancellationToken cancellationToken
    )
    {
        return new ValueTask(LimitAsync(() => "the program to take its input", SendWithinAsync, cancellationToken));

        async Task<bool> SendWithinAsync(CancellationToken deadline)
        {
            try
            {
                await keys.SendAsync(events, bulk, deadline).ConfigureAwait(false);
                return true;
            }
            catch (PtyException e) when (e.Errno == Errno.EIO)
            {
                throw new PtyException($"{e.Message} {Describe()}", e.Errno);
            }
        }
    }

    private async Task<ScreenSnapshot> WaitAsync(
        Func<string> awaited,
        Func<CancellationToken, Task<ScreenSnapshot?>> until,
        CancellationToken cancellationToken
    )
    {
        ScreenSnapshot? found = await LimitAsync(awaited, until, cancellationToken).ConfigureAwait(false);
        return found
            ?? throw new ExpectException($"Gave up waiting for {awaited()}. {Describe()}", timedOut: false)
            {
                ExitStatus = Process.ExitStatus,
            };
    }

    private async Task<T> LimitAsync<T>(
        Func<string> awaited,
        Func<CancellationToken, Task<T>> operation,
        CancellationToken cancellationToken
    )
    {
        ObjectDisposedException.ThrowIf(disposal.IsCancellationRequested, this);
        cancellationToken.ThrowIfCancellationRequested();
        using var deadline = new Deadline(Timeout, cancellationToken, disposal.Token);
        try
        {
            return await operation(deadline.Token).ConfigureAwait(false);
        }
        catch (OperationCanceledException) when (deadline.Token.IsCancellationRequested)
        {
            cancellationToken.ThrowIfCancellationRequested();
            ObjectDisposedException.ThrowIf(disposal.IsCancellationRequested, this);
            throw new ExpectException(
                $"Timed out after {deadline} waiting for {awaited()}. {Describe()}",
                timedOut: true
            )
            {
                ExitStatus = Process.ExitStatus,
            };
        }
    }

    private string Describe()
    {
        ExitStatus? status = Process.ExitStatus;
        screen.CatchUp();
        return ScreenWaiter.Describe(Screen, status);
    }
}

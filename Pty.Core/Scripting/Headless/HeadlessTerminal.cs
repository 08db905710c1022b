using System.Diagnostics.CodeAnalysis;
using Pty.Core.Interop;
using Pty.Core.IO;
using Pty.Core.Processes;
using Pty.Core.Scripting;
using Pty.Core.Terminals;

namespace Pty.Core;

/// <summary>
/// Drives a program by what it shows: wait for something on the screen, press keys, and look again. The output is always
/// being read and the program's questions answered, with no thread of its own. Every member is safe across threads,
/// and several waits can be pending. After disposal the properties can still be read.
/// </summary>
[SuppressMessage(
    "ApiDesign",
    "RS0026",
    Justification = "The first parameter tells the overloads of WaitForAsync apart."
)]
public sealed class HeadlessTerminal : IDisposable, IAsyncDisposable
{
    private static readonly TimeSpan EscapePause = TimeSpan.FromMilliseconds(250);

    private readonly CancellationTokenSource disposal = new();
    private readonly LiveScreen screen;

    private HeadlessTerminal(PtyProcess process) => (Process, screen) = (process, new LiveScreen(process));

    /// <summary>The program, for its id, its signals and its terminal's attributes. Do not read its stream: the screen would miss that output.</summary>
    public PtyProcess Process { get; }

    /// <summary>The limit for each wait and each send: 30 s by default, or <see cref="System.Threading.Timeout.InfiniteTimeSpan"/>.</summary>
    /// <exception cref="ArgumentOutOfRangeException">The value is negative and not infinite.</exception>
    public TimeSpan Timeout
    {
        get;
        set => field = Deadline.Checked(value);
    } = Deadline.Usual;

    /// <summary>The size of the screen and the terminal together. A change sends the program SIGWINCH.</summary>
    /// <exception cref="ArgumentOutOfRangeException">The columns or rows are not from 1 to 4,096.</exception>
    public WindowSize Size
    {
        get => screen.Size;
        set => screen.Size = TerminalEmulator.Checked(value, nameof(value));
    }

    /// <summary>The screen now. During a synchronised update it is the one from before, unless the update stays open for a second.</summary>
    public ScreenSnapshot Screen => screen.Snapshot();

    /// <inheritdoc cref="PtyProcess.Start(string, IEnumerable{string})"/>
    public static HeadlessTerminal Start(string fileName, params IEnumerable<string> arguments) =>
        Start(new PtyStartInfo(fileName, arguments));

    /// <inheritdoc cref="PtyProcess.Start(PtyStartInfo)"/>
    /// <exception cref="ArgumentOutOfRangeException">The terminal's columns or rows are not from 1 to 4,096.</exception>
    public static HeadlessTerminal Start(PtyStartInfo startInfo)
    {
        ArgumentNullException.ThrowIfNull(startInfo);
        TerminalEmulator.Checked(startInfo.Terminal.Size, nameof(startInfo));
        return new HeadlessTerminal(PtyProcess.Start(startInfo));
    }

    /// <summary>Waits until <see cref="ScreenSnapshot.Text"/> contains <paramref name="text"/>, and returns that screen.</summary>
    /// <param name="text">The exact text. Blanks at its end also match the end of a line, so a prompt can be given as it is printed.</param>
    /// <param name="cancellationToken">Ends the wait.</param>
    /// <exception cref="ExpectException">The time-out passed or the program ended. The message shows the screen.</exception>
    public Task<ScreenSnapshot> WaitForAsync(string text, CancellationToken cancellationToken = default)
    {
        ArgumentException.ThrowIfNullOrEmpty(text);
        return WaitAsync(
            () => ExpectException.Quote(text),
            token => ScreenWait.UntilAsync(screen, ScreenWait.Showing(text), token),
            cancellationToken
        );
    }

    /// <summary>Waits until the screen meets a condition, and returns that screen. A state that lasts only a moment may be missed.</summary>
    /// <param name="condition">Called at once, and on the thread pool after changes. An exception from it fails this wait alone.</param>
    /// <param name="cancellationToken">Ends the wait.</param>
    /// <inheritdoc cref="WaitForAsync(string, CancellationToken)" path="/exception"/>
    public Task<ScreenSnapshot> WaitForAsync(
        Func<ScreenSnapshot, bool> condition,
        CancellationToken cancellationToken = default
    )
    {
        ArgumentNullException.ThrowIfNull(condition);
        return WaitAsync(
            () => "a condition",
            token => ScreenWait.UntilAsync(screen, condition, token),
            cancellationToken
        );
    }

    /// <summary>
    /// Waits until the program has taken all input and waits for more, as <see cref="PtyPair.IsWaitingForInput"/> tells, and
    /// returns the screen with all that it has written. It cannot see a program that polls between sleeps, or one that the host may not inspect.
    /// </summary>
    /// <param name="cancellationToken">Ends the wait.</param>
    /// <inheritdoc cref="WaitForAsync(string, CancellationToken)" path="/exception"/>
    public Task<ScreenSnapshot> WaitForInputAsync(CancellationToken cancellationToken = default) =>
        WaitAsync(
            () =>
                Process.Terminal.IsWaitingForInput is null
                    ? "the program to read input, which the system will not tell of it"
                    : "the program to read input",
            token => ScreenWait.UntilInputAsync(screen, Process.Terminal, token),
            cancellationToken
        );

    /// <summary>Waits until the program has ended and all that it wrote is on the screen.</summary>
    /// <param name="cancellationToken">Ends the wait and leaves the program running.</param>
    /// <exception cref="ExpectException">The time-out passed. The message shows the screen.</exception>
    public Task<ExitStatus> WaitForExitAsync(CancellationToken cancellationToken = default)
    {
        Process.Child.ExpectExit();
        return LimitAsync(() => "the program to end", screen.Ended.WaitAsync, cancellationToken);
    }

    /// <summary>Types a text of any length.</summary>
    /// <param name="text">"\n", "\r\n" and "\r" are each one Enter.</param>
    /// <param name="cancellationToken">Ends the wait. Part of it may have been sent.</param>
    /// <exception cref="ExpectException">The time-out passed before the program had taken it.</exception>
    /// <exception cref="PtyException">No process has the terminal open any more. The message shows the screen.</exception>
    public ValueTask TypeAsync(string text, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(text);
        return SendAsync(TypedText.Encode(text, nameof(text)), cancellationToken);
    }

    /// <summary>Pastes a text: between brackets if the program has asked for them, and otherwise as <see cref="TypeAsync"/> does.</summary>
    /// <param name="text">Between brackets, control characters other than tabs and line ends are left out, so that nothing in it can end the paste.</param>
    /// <param name="cancellationToken">Ends the wait. Part of it may have been sent.</param>
    /// <inheritdoc cref="TypeAsync" path="/exception"/>
    public ValueTask PasteAsync(string text, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(text);
        return SendAsync(Keyboard.Paste(text, screen.ReadModes()), cancellationToken);
    }

    /// <summary>Presses a key as on xterm with a US keyboard, in the cursor-key mode that the program has set.</summary>
    /// <param name="key">The key.</param>
    /// <param name="modifiers">As on xterm, some make no difference: Shift+Enter is Enter.</param>
    /// <param name="cancellationToken">Ends the wait.</param>
    /// <exception cref="ArgumentException">A terminal cannot send that key.</exception>
    /// <inheritdoc cref="TypeAsync" path="/exception"/>
    public ValueTask PressAsync(
        ConsoleKey key,
        ConsoleModifiers modifiers = ConsoleModifiers.None,
        CancellationToken cancellationToken = default
    ) => SendAsync(Keyboard.Press(key, modifiers, screen.ReadModes()), cancellationToken);

    /// <summary>Clicks the left button, in the encoding that the program has asked for.</summary>
    /// <param name="position">A cell, such as <see cref="ScreenSnapshot.Find"/> gives.</param>
    /// <param name="cancellationToken">Ends the wait.</param>
    /// <exception cref="InvalidOperationException">The program has not asked for the mouse.</exception>
    /// <exception cref="ArgumentOutOfRangeException">The cell is not on the screen, or is beyond what that encoding can say.</exception>
    /// <inheritdoc cref="TypeAsync" path="/exception"/>
    public ValueTask ClickAsync(ScreenPosition position, CancellationToken cancellationToken = default) =>
        SendAsync(Keyboard.Click(ScreenSnapshot.Checked(position, Size), screen.ReadModes()), cancellationToken);

    /// <summary>
    /// Writes asciicast v2 from now until the handle or its owner is disposed: the screen as it stands, and then the output
    /// and each change of size. Input is not recorded, since it holds passwords.
    /// </summary>
    /// <param name="asciicast">
    /// It stays yours, and is whole and flushed after that disposal. A slow one slows the program. If it fails, the
    /// disposal throws that, and nothing else is disturbed.
    /// </param>
    /// <exception cref="ArgumentException">The stream is not writable.</exception>
    public IAsyncDisposable Record(Stream asciicast)
    {
        ObjectDisposedException.ThrowIf(disposal.IsCancellationRequested, this);
        return screen.Record(Asciicast.Checked(asciicast));
    }

    /// <summary>Hangs up as <see cref="PtyProcess.Dispose"/> does. Pending calls end with <see cref="ObjectDisposedException"/>.</summary>
    public void Dispose()
    {
        disposal.Cancel();
        Process.Dispose();
    }

    /// <summary>Does what <see cref="Dispose"/> does, and waits until the program has been reaped.</summary>
    public ValueTask DisposeAsync()
    {
        Dispose();
        return Process.DisposeAsync();
    }

    private ValueTask SendAsync(byte[] bytes, CancellationToken cancellationToken) =>
        new(
            LimitAsync(
                () => "the program to take its input",
                async token =>
                {
                    try
                    {
                        using Typist.Turn turn = await Process
                            .Terminal.Typist.TakeTurnAsync(token)
                            .ConfigureAwait(false);
                        await turn.TypeAsync(bytes, token).ConfigureAwait(false);

                        // Read together with the next key, Escape would be that key with Alt.
                        for (
                            var backoff = new Backoff();
                            bytes is [(byte)'\e']
                                && backoff.Elapsed < EscapePause
                                && InputQueue.Length(Process.Terminal) > 0;

                        )
                        {
                            await backoff.PauseAsync(token).ConfigureAwait(false);
                        }

                        return true;
                    }
                    catch (PtyException e) when (e.Errno == Errno.EIO)
                    {
                        throw new PtyException($"{e.Message} {Describe()}", e.Errno);
                    }
                },
                cancellationToken
            )
        );

    private async Task<ScreenSnapshot> WaitAsync(
        Func<string> awaited,
        Func<CancellationToken, Task<ScreenSnapshot?>> wait,
        CancellationToken cancellationToken
    ) =>
        await LimitAsync(awaited, wait, cancellationToken).ConfigureAwait(false)
        ?? throw new ExpectException($"Gave up waiting for {awaited()}. {Describe()}", timedOut: false);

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
            );
        }
    }

    private string Describe()
    {
        ExitStatus? status = Process.ExitStatus;
        screen.CatchUp();
        return ScreenWait.Describe(Screen, status);
    }
}

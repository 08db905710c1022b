using System.Text;
using Pty.Core.Interop;
using Pty.Core.Processes;
using Pty.Core.Screens;
using Pty.Core.Scripting;

namespace Pty.Core;

// This is the entry point of Scripting/Shell/. bash reads its commands from a socket and reports on it (Bash/), so the pty
// carries only the commands' own input and output, which LiveScreen and ShellOutput turn into a screen and text.
// ShellStateMachine owns the state, and ShellCalls implements the calls below as waits for a change in it.

/// <summary>
/// A bash process on a pty that keeps its working directory, variables, functions and background jobs from one command
/// to the next. A command is any bash text, and means what it would at the top level of a script. Pagers are disabled.
/// Only one call that returns a result can be pending at a time, except <see cref="InterruptAsync"/>. Every other
/// member can be used beside it. It has no dedicated thread.
/// </summary>
/// <include file="Package/Examples.xml" path="*/ShellSession/*"/>
[OnlyOn("linux")]
public sealed class ShellSession : IAsyncDisposable
{
    private readonly Lazy<Task> closing;
    private readonly PtyStartInfo origin;
    private readonly ShellCalls calls;

    private ShellSession(PtyStartInfo bash)
    {
        origin = bash.Copy(bash.Arguments);
        PtyStartInfo startInfo = bash.Copy([.. bash.Arguments, "-m", "-s"]);
        startInfo.Variables.DisablePagers();
        startInfo.Environment.Remove("BASH_ENV", out string? startupFile);
        calls = new ShellCalls(Bash.Start(startInfo), bash.Terminal, startupFile);
        closing = new Lazy<Task>(calls.CloseAsync);
    }

    /// <summary>
    /// How long each call waits: 30 s by default, or <see cref="System.Threading.Timeout.InfiniteTimeSpan"/>. Passing
    /// it kills nothing.
    /// </summary>
    /// <exception cref="ArgumentOutOfRangeException">The value is negative and not infinite.</exception>
    public TimeSpan Timeout
    {
        get => calls.Timeout;
        set => calls.Timeout = Deadline.Validate(value);
    }

    /// <summary>
    /// The most characters in a result: 1 Mi by default. Past it, the start and the end are kept, with a
    /// line between them.
    /// </summary>
    /// <exception cref="ArgumentOutOfRangeException">The value is negative.</exception>
    public int OutputLimit
    {
        get => calls.Output.Limit;
        set
        {
            ArgumentOutOfRangeException.ThrowIfNegative(value, nameof(OutputLimit));
            calls.Output.Limit = value;
        }
    }

    /// <summary>
    /// Gets all the exact text with no limit, that of background jobs too: each line when it ends, and an unfinished
    /// one when a result is taken. A line that is redrawn later comes again. The writer is called on the thread pool,
    /// one call at a time, is flushed each time, and stays yours to dispose.
    /// </summary>
    /// <remarks>
    /// A slow writer slows the command and loses nothing. One that throws fails the pending or the next call, once, and
    /// is then left alone; <see cref="ContinueAsync(string, CancellationToken)"/> still gets a failed call's result.
    /// </remarks>
    public TextWriter? Log
    {
        get => calls.Output.Log;
        set => calls.Output.Log = value;
    }

    /// <summary>The terminal's size, for the running command and those that follow.</summary>
    /// <exception cref="ArgumentOutOfRangeException">The columns or rows are not from 1 to 4,096.</exception>
    public WindowSize Size
    {
        get => calls.Size;
        set => calls.Size = TerminalEmulator.Validate(value, nameof(value));
    }

    /// <summary>
    /// The screen of the latest command, for one that takes all of it. Each command begins on a blank one.
    /// </summary>
    public ScreenSnapshot Screen => calls.Screen.Snapshot();

    /// <summary>
    /// What the shell is doing now, whether or not a call is pending. Reading it consumes no output. After a command
    /// has finished, its result must still be collected with <see cref="ContinueAsync(string, CancellationToken)"/>.
    /// </summary>
    public ShellStatus Status => calls.Status;

    /// <summary>
    /// The command, such as <c>exec zsh</c>, at which <see cref="LoadStartupFilesAsync"/> stopped reading. Null if it
    /// read the files to their end.
    /// </summary>
    public string? StartupFilesStoppedAt => calls.Bash.Channel.StartupStoppedAt;

    /// <summary>Starts a shell, which reads no start-up file, and waits until it is ready.</summary>
    /// <param name="bash">
    /// Describes the bash to start; null for the one in PATH. Its arguments may be options for bash. It may also be a
    /// wrapper that passes file descriptors on, such as bwrap, with bash as the last argument.
    /// </param>
    /// <param name="cancellationToken">Cancels the wait, and the shell with it.</param>
    /// <exception cref="PtyException">
    /// It could not be started, is not bash 4.4 or later, or is a wrapper that cannot work.
    /// </exception>
    /// <exception cref="ArgumentException">
    /// It replaces one of the file descriptors 0 to 2, or its terminal's columns or rows are not from 1 to 4,096.
    /// </exception>
    public static async Task<ShellSession> StartAsync(
        PtyStartInfo? bash = null,
        CancellationToken cancellationToken = default
    )
    {
        cancellationToken.ThrowIfCancellationRequested();
        bash ??= new PtyStartInfo("bash");
        bash.ThrowIfOnlyForRunning(nameof(bash));
        TerminalEmulator.Validate(bash.Terminal.Size, nameof(bash));
        if (bash.Descriptors.Keys.Any(number => number is >= 0 and <= 2))
        {
            throw new ArgumentException(
                "A shell session needs descriptors 0 to 2 for itself, so Descriptors cannot have them. "
                    + "Redirect in a command instead.",
                nameof(bash)
            );
        }

        bool mayBeWrapper = Path.GetFileName(bash.FileName) != "bash";
        var session = new ShellSession(bash);
        try
        {
            ShellResult ready = await session.calls.StartAsync(mayBeWrapper, cancellationToken).ConfigureAwait(false);
            return ready.State == ShellState.Finished ? session : throw Unusable(bash.FileName, ready);
        }
        catch
        {
            await session.DisposeAsync().ConfigureAwait(false);
            throw;
        }
    }

    /// <summary>Runs a command until it finishes, waits for input or passes the time-out.</summary>
    /// <param name="command">
    /// Any bash text, of any length. If all its lines end in "\r\n", that is their line ending.
    /// </param>
    /// <param name="cancellationToken">
    /// Cancels the wait without losing output. The command goes on: continue or interrupt it.
    /// </param>
    /// <exception cref="InvalidOperationException">
    /// The last command's result has not been collected, or the shell has exited.
    /// </exception>
    /// <exception cref="ArgumentException">The command holds a NUL or half a surrogate pair.</exception>
    public Task<ShellResult> RunAsync(string command, CancellationToken cancellationToken = default) =>
        RunAsync(command, ShellWait.None, cancellationToken);

    /// <summary>Runs a command until it finishes, waits for input or meets <paramref name="wait"/>.</summary>
    /// <param name="command">
    /// Any bash text, of any length. If all its lines end in "\r\n", that is their line ending.
    /// </param>
    /// <param name="wait">Further conditions on which to return.</param>
    /// <param name="cancellationToken">
    /// Cancels the wait without losing output. The command goes on: continue or interrupt it.
    /// </param>
    /// <inheritdoc cref="RunAsync(string, CancellationToken)" path="/exception"/>
    public Task<ShellResult> RunAsync(string command, ShellWait wait, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(command);
        ArgumentNullException.ThrowIfNull(wait);
        NativeStrings.Check(command, "The command", nameof(command));
        byte[] bytes = InputEncoding.Encode(
            CommandText.WithUnixLines(command),
            origin.Terminal.Encoding,
            nameof(command)
        );
        return calls.RunAsync(Encoding.Latin1.GetString(bytes), wait, cancellationToken);
    }

    /// <summary>
    /// Types at the unfinished command, and waits on as <see cref="RunAsync(string, CancellationToken)"/> does.
    /// </summary>
    /// <param name="input">
    /// The text to type; "\n", "\r\n" and "\r" are each one Enter. With no text, at a prompt that was already reported,
    /// the call waits for a change. If there is none, the state is still <see cref="ShellState.WaitingForInput"/>.
    /// </param>
    /// <param name="cancellationToken">Cancels the wait without losing output.</param>
    /// <exception cref="InvalidOperationException">
    /// No command is unfinished, another call is pending, or the shell has exited.
    /// </exception>
    public Task<ShellResult> ContinueAsync(string input = "", CancellationToken cancellationToken = default) =>
        ContinueAsync(input, ShellWait.None, cancellationToken);

    /// <summary>
    /// Types at the unfinished command, and waits until it finishes, waits for input or meets <paramref name="wait"/>.
    /// </summary>
    /// <param name="input">As for <see cref="ContinueAsync(string, CancellationToken)"/>.</param>
    /// <param name="wait">Further conditions on which to return.</param>
    /// <param name="cancellationToken">Cancels the wait without losing output.</param>
    /// <inheritdoc cref="ContinueAsync(string, CancellationToken)" path="/exception"/>
    public Task<ShellResult> ContinueAsync(string input, ShellWait wait, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(input);
        ArgumentNullException.ThrowIfNull(wait);
        return calls.ContinueAsync(
            InputEncoding.EncodeTyped(input, origin.Terminal.Encoding, nameof(input)),
            wait,
            cancellationToken
        );
    }

    /// <summary>
    /// Types at the unfinished command as <see cref="HeadlessTerminal.TypeAsync"/> does, also while another call is
    /// pending. That call, or else <see cref="ContinueAsync(string, CancellationToken)"/>, gives the result. What the
    /// command has not read when it ends is dropped, and never reaches the next.
    /// </summary>
    /// <param name="text">"\n", "\r\n" and "\r" are each one Enter. An escape sequence is one key.</param>
    /// <param name="cancellationToken">Cancels the wait. Part of it may have been sent.</param>
    /// <exception cref="InvalidOperationException">No command is unfinished, or the shell has exited.</exception>
    /// <exception cref="ExpectException"><see cref="Timeout"/> passed before the command had taken it.</exception>
    public ValueTask TypeAsync(string text, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(text);
        (List<InputEvent> first, ReadOnlyMemory<byte> rest) = Keyboard.Type(text, origin.Terminal.Encoding);
        return new ValueTask(calls.SendKeysAsync(first, rest, cancellationToken));
    }

    /// <summary>
    /// Presses a key at the unfinished command as <see cref="HeadlessTerminal.PressAsync"/> does, and otherwise as
    /// <see cref="TypeAsync"/>.
    /// </summary>
    /// <param name="key">The key.</param>
    /// <param name="modifiers">The keys that are held meanwhile.</param>
    /// <param name="cancellationToken">Cancels the wait.</param>
    /// <exception cref="ArgumentException">A terminal cannot send that key.</exception>
    /// <inheritdoc cref="TypeAsync" path="/exception"/>
    public ValueTask PressAsync(
        ConsoleKey key,
        ConsoleModifiers modifiers = ConsoleModifiers.None,
        CancellationToken cancellationToken = default
    ) => new(calls.SendKeysAsync(Keyboard.Press(key, modifiers), bulk: default, cancellationToken));

    /// <summary>
    /// Pastes at the unfinished command as <see cref="HeadlessTerminal.PasteAsync"/> does, and otherwise as
    /// <see cref="TypeAsync"/>. A line editor or an editor then neither completes nor indents the text.
    /// </summary>
    /// <param name="text">The text.</param>
    /// <param name="cancellationToken">Cancels the wait. Part of it may have been sent.</param>
    /// <inheritdoc cref="TypeAsync" path="/exception"/>
    public ValueTask PasteAsync(string text, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(text);
        calls.ThrowIfClosed();
        calls.Screen.TryCatchUp();
        return new ValueTask(
            calls.SendKeysAsync(
                [],
                Keyboard.Paste(text, calls.Screen.KeyboardModes.Modes, origin.Terminal.Encoding),
                cancellationToken
            )
        );
    }

    /// <summary>
    /// Finds the background jobs that are stopped. The kernel stops a job that reads the terminal or changes its
    /// attributes, as many development servers do, so start those with <c>&lt;/dev/null</c>.
    /// </summary>
    /// <returns>The name of each stopped program, by its pid as the host sees it.</returns>
    public IReadOnlyDictionary<int, string> FindStoppedJobs() =>
        calls.Bash.FindStoppedJobs().ToDictionary(job => job.Pid, job => job.Name);

    /// <summary>
    /// Waits until <see cref="Status"/> has changed, and returns it. Each command and each new prompt is a change, even
    /// if the values are the same again. Any number of these waits can be pending, and they consume no output.
    /// </summary>
    /// <param name="seen">What <see cref="Status"/> or this method gave last.</param>
    /// <param name="cancellationToken">Cancels the wait.</param>
    /// <returns>The new status. Once the shell has exited, that status at once.</returns>
    /// <exception cref="ObjectDisposedException">The session is disposed, before or during the wait.</exception>
    public Task<ShellStatus> WaitForStatusChangeAsync(ShellStatus seen, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(seen);
        return calls.WaitForStatusChangeAsync(seen, cancellationToken);
    }

    /// <summary>
    /// Between commands, gives what background jobs have printed since the last result, once <paramref name="wait"/> is
    /// met or the time-out has passed. The state is <see cref="ShellState.Finished"/>, with the last command's code.
    /// </summary>
    /// <param name="wait">When to return. A time-out of zero gives what there is now.</param>
    /// <param name="cancellationToken">Cancels the wait without losing output.</param>
    /// <exception cref="InvalidOperationException">
    /// The last command's result has not been collected, or the shell has exited.
    /// </exception>
    public Task<ShellResult> ReadJobsAsync(ShellWait wait, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(wait);
        return calls.ReadJobsAsync(wait, cancellationToken);
    }

    /// <summary>
    /// Waits until <see cref="Screen"/> may have changed, for a host that draws it. Any number of these waits can be
    /// pending beside other calls, and they never slow the output down. Once the shell has exited, it returns at once.
    /// </summary>
    /// <param name="seen">What <see cref="Screen"/> gave last.</param>
    /// <param name="cancellationToken">Cancels the wait.</param>
    /// <exception cref="ObjectDisposedException">The session is disposed, before or during the wait.</exception>
    public Task WaitForScreenChangeAsync(ScreenSnapshot seen, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(seen);
        return calls.WaitAsync(calls.Screen.ChangedFrom(seen), cancellationToken);
    }

    /// <summary>
    /// Ends the unfinished command and all that it has started: Ctrl-C, and SIGKILL to what is still there 2 s later.
    /// The rest of the command is skipped, and the shell keeps its state and the jobs of earlier commands. If another
    /// call is pending, both return the same object, which is the only one with that output.
    /// </summary>
    /// <param name="cancellationToken">Cancels the wait, and the steps that are still to come.</param>
    /// <exception cref="InvalidOperationException">No command is unfinished, or the shell has exited.</exception>
    public Task<ShellResult> InterruptAsync(CancellationToken cancellationToken = default) =>
        calls.InterruptAsync(cancellationToken);

    /// <summary>
    /// Loads the user's start-up files: the variables, PATH, functions, aliases, umask and limits of an interactive
    /// login bash, up to a line that would start another shell. A line that would attach a multiplexer is skipped.
    /// PROMPT_COMMAND's hooks then run silently between commands. Prompts and history are not loaded, pagers stay
    /// disabled, and the working directory and the host's PATH are kept. It runs like a command, so a file that prompts
    /// or hangs can be continued or interrupted.
    /// </summary>
    /// <param name="cancellationToken">Cancels the wait without losing output.</param>
    /// <exception cref="InvalidOperationException">
    /// The last command's result has not been collected, or the shell has exited.
    /// </exception>
    public Task<ShellResult> LoadStartupFilesAsync(CancellationToken cancellationToken = default) =>
        calls.LoadStartupFilesAsync(cancellationToken);

    /// <summary>
    /// Starts another session in the same way, on a terminal of its own, with this one's directory, variables,
    /// functions, aliases, options, umask and limits, and its <see cref="Timeout"/>, <see cref="OutputLimit"/> and
    /// <see cref="Size"/>. While a command is unfinished, and once the shell has exited, only the directory, the
    /// umask and the exported variables carry over, as the last finished command left them. No state passes through a
    /// file.
    /// </summary>
    /// <param name="cancellationToken">Cancels the wait, and the new shell with it.</param>
    /// <exception cref="PtyException">It could not be started, or cannot enter the directory.</exception>
    public async Task<ShellSession> DuplicateAsync(CancellationToken cancellationToken = default)
    {
        (string directory, string state) = await calls.DescribeAsync(cancellationToken).ConfigureAwait(false);
        PtyStartInfo startInfo = origin.Copy(origin.Arguments);
        startInfo.Terminal = origin.Terminal with { Size = Size };
        ShellSession duplicate = await StartAsync(startInfo, cancellationToken).ConfigureAwait(false);
        try
        {
            await duplicate
                .SetUpAsync(BashScript.ChangeDirectory(directory), "enter its directory", cancellationToken)
                .ConfigureAwait(false);
            state = BashScript.WithTerminal(state, calls.Bash.Terminal.Name, duplicate.calls.Bash.Terminal.Name);
            await duplicate
                .SetUpAsync(BashScript.TakeState(state), "take over its state", cancellationToken)
                .ConfigureAwait(false);
            duplicate.Timeout = Timeout;
            duplicate.OutputLimit = OutputLimit;
            return duplicate;
        }
        catch
        {
            await duplicate.DisposeAsync().ConfigureAwait(false);
            throw;
        }
    }

    /// <inheritdoc cref="HeadlessTerminal.Record"/>
    /// <remarks>
    /// Each command begins on a blank screen, and the commands themselves are input, which is not recorded.
    /// </remarks>
    public IAsyncDisposable Record(Stream asciicast)
    {
        calls.ThrowIfClosed();
        return calls.Screen.Record(AsciicastWriter.Validate(asciicast));
    }

    /// <summary>
    /// Sends SIGHUP to the shell and its jobs, kills what outlasts <see cref="PtyStartInfo.GracePeriod"/>, waits until all
    /// have gone, and ends the recordings. A pending call ends with <see cref="ObjectDisposedException"/>.
    /// </summary>
    public async ValueTask DisposeAsync()
    {
        bool isFirst = !closing.IsValueCreated;
        await closing.Value.ConfigureAwait(
            isFirst ? ConfigureAwaitOptions.None : ConfigureAwaitOptions.SuppressThrowing
        );
    }

    private static PtyException Unusable(string program, ShellResult result)
    {
        string what = result switch
        {
            { ExitCode: { } code } => $"ended with code {code}",
            { State: ShellState.WaitingForInput } =>
                "waits at the terminal, and does not read commands from its standard input",
            _ => "did not answer",
        };
        return new PtyException($"Cannot use '{program}' as bash: it {what}. It printed {Printed(result)}.", errno: 0);
    }

    private static string Printed(ShellResult result) => ExpectException.Quote(Excerpt.Head(result.ExactText, 400));

    private async Task SetUpAsync(string command, string action, CancellationToken cancellationToken)
    {
        ShellResult result = await calls.RunAsync(command, ShellWait.None, cancellationToken).ConfigureAwait(false);
        if (result is not { State: ShellState.Finished, ExitCode: 0 })
        {
            throw new PtyException(
                $"Cannot duplicate the session: the new shell could not {action}. It printed {Printed(result)}.",
                errno: 0
            );
        }
    }
}

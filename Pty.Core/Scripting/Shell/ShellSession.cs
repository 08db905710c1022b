using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;
using Pty.Core.Interop;
using Pty.Core.Processes;
using Pty.Core.Scripting;
using Pty.Core.Terminals;

namespace Pty.Core;

/// <summary>
/// One bash that keeps its directory, variables, functions and background jobs from command to command. A command is
/// any bash text, means what it would at the top level of a script, and sees a terminal. Pagers are off. One call can
/// be pending at a time, but for <see cref="TypeAsync"/>, <see cref="PressAsync"/>, <see cref="InterruptAsync"/> and
/// <see cref="DuplicateAsync"/>. It has no thread of its own.
/// </summary>
[SuppressMessage(
    "ApiDesign",
    "RS0026",
    Justification = "A ShellWait tells the overloads apart, and the first have priority."
)]
[SuppressMessage("ApiDesign", "RS0027", Justification = "The same.")]
public sealed class ShellSession : IAsyncDisposable
{
    private readonly Lazy<Task> closing;
    private readonly PtyStartInfo origin;
    private readonly ShellDriver driver;

    private ShellSession(PtyStartInfo bash)
    {
        origin = bash.Copy(bash.Arguments);
        PtyStartInfo startInfo = Pagers.TurnOff(bash.Copy([.. bash.Arguments, "-m", "-s"]));
        startInfo.Environment.Remove("BASH_ENV", out string? startupFile);
        driver = new ShellDriver(Bash.Start(startInfo), bash.Terminal, startupFile);
        closing = new Lazy<Task>(driver.CloseAsync);
    }

    /// <summary>
    /// How long each call waits: 30 s by default, or <see cref="System.Threading.Timeout.InfiniteTimeSpan"/>. Passing
    /// it kills nothing.
    /// </summary>
    /// <exception cref="ArgumentOutOfRangeException">The value is negative and not infinite.</exception>
    public TimeSpan Timeout
    {
        get => driver.Timeout;
        set => driver.Timeout = Deadline.Checked(value);
    }

    /// <summary>
    /// The most characters in each text of a result: 1 Mi by default. Past it, the start and the end are kept, with a
    /// line between them.
    /// </summary>
    /// <exception cref="ArgumentOutOfRangeException">The value is negative.</exception>
    public int OutputLimit
    {
        get => driver.Output.Limit;
        set
        {
            ArgumentOutOfRangeException.ThrowIfNegative(value, nameof(OutputLimit));
            driver.Output.Limit = value;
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
        get => driver.Output.Log;
        set => driver.Output.Log = value;
    }

    /// <summary>The terminal's size, for the running command and those that follow.</summary>
    /// <exception cref="ArgumentOutOfRangeException">The columns or rows are not from 1 to 4,096.</exception>
    public WindowSize Size
    {
        get => driver.Size;
        set => driver.Size = TerminalEmulator.Checked(value, nameof(value));
    }

    /// <summary>
    /// The screen of the latest command, for one that takes all of it. Each command begins on a blank one.
    /// </summary>
    public ScreenSnapshot Screen => driver.Screen.Snapshot();

    /// <summary>Starts a shell, which reads no start-up file, and waits until it is ready.</summary>
    /// <param name="bash">
    /// Which bash, where, as whom and on what terminal; null for the one in PATH. Its arguments may be options for
    /// bash. It may be a wrapper that passes descriptors on, such as bwrap, with bash at the end of its arguments.
    /// </param>
    /// <param name="cancellationToken">Ends the wait, and the shell with it.</param>
    /// <exception cref="PtyException">
    /// It could not be started, is not bash 4.4 or later, or is a wrapper that cannot work.
    /// </exception>
    /// <exception cref="ArgumentException">
    /// It replaces one of the descriptors 0 to 2, or its terminal's columns or rows are not from 1 to 4,096.
    /// </exception>
    public static async Task<ShellSession> StartAsync(
        PtyStartInfo? bash = null,
        CancellationToken cancellationToken = default
    )
    {
        cancellationToken.ThrowIfCancellationRequested();
        bash ??= new PtyStartInfo("bash");
        TerminalEmulator.Checked(bash.Terminal.Size, nameof(bash));
        if (bash.StandardError is not null || bash.Descriptors.Keys.Any(number => number is >= 0 and <= 2))
        {
            throw new ArgumentException(
                "A shell session needs descriptors 0 to 2 for itself, "
                    + "so StandardError and those of Descriptors cannot be "
                    + "set. Redirect in a command instead.",
                nameof(bash)
            );
        }

        bool mayBeWrapper = Path.GetFileName(bash.FileName) != "bash";
        ShellSession session = mayBeWrapper
            ? await LastingThread.RunAsync(() => new ShellSession(bash)).ConfigureAwait(false)
            : new ShellSession(bash);
        try
        {
            ShellResult ready = await session.driver.StartAsync(mayBeWrapper, cancellationToken).ConfigureAwait(false);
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
    /// Any bash text, of any length. If all its lines end in "\r\n", that is their line end.
    /// </param>
    /// <param name="cancellationToken">
    /// Ends the wait and loses no output. The command goes on: continue or interrupt it.
    /// </param>
    /// <exception cref="InvalidOperationException">
    /// The last command's result has not been collected, or the shell has exited.
    /// </exception>
    /// <exception cref="ArgumentException">The command holds a NUL or half a surrogate pair.</exception>
    [OverloadResolutionPriority(1)]
    public Task<ShellResult> RunAsync(string command, CancellationToken cancellationToken = default) =>
        RunAsync(command, ShellWait.None, cancellationToken);

    /// <summary>Runs a command until it finishes, waits for input or meets <paramref name="wait"/>.</summary>
    /// <param name="command">
    /// Any bash text, of any length. If all its lines end in "\r\n", that is their line end.
    /// </param>
    /// <param name="wait">More reasons to return.</param>
    /// <param name="cancellationToken">
    /// Ends the wait and loses no output. The command goes on: continue or interrupt it.
    /// </param>
    /// <inheritdoc cref="RunAsync(string, CancellationToken)" path="/exception"/>
    public Task<ShellResult> RunAsync(string command, ShellWait wait, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(command);
        ArgumentNullException.ThrowIfNull(wait);
        NativeStrings.Check(command, "The command", nameof(command));
        return driver.RunAsync(BashScript.Bytewise(CommandText.WithUnixLines(command)), wait, cancellationToken);
    }

    /// <summary>
    /// Types at the unfinished command, and waits on as <see cref="RunAsync(string, CancellationToken)"/> does.
    /// </summary>
    /// <param name="input">
    /// "\n", "\r\n" and "\r" are each one Enter. With none, at a question that a result has told of, the call waits for
    /// something to happen. If nothing does, its state is still <see cref="ShellState.WaitingForInput"/>.
    /// </param>
    /// <param name="cancellationToken">Ends the wait and loses no output.</param>
    /// <exception cref="InvalidOperationException">
    /// No command is unfinished, another call is pending, or the shell has exited.
    /// </exception>
    [OverloadResolutionPriority(1)]
    public Task<ShellResult> ContinueAsync(string input = "", CancellationToken cancellationToken = default) =>
        ContinueAsync(input, ShellWait.None, cancellationToken);

    /// <summary>
    /// Types at the unfinished command, and waits until it finishes, waits for input or meets <paramref name="wait"/>.
    /// </summary>
    /// <param name="input">As for <see cref="ContinueAsync(string, CancellationToken)"/>.</param>
    /// <param name="wait">More reasons to return.</param>
    /// <param name="cancellationToken">Ends the wait and loses no output.</param>
    /// <inheritdoc cref="ContinueAsync(string, CancellationToken)" path="/exception"/>
    public Task<ShellResult> ContinueAsync(string input, ShellWait wait, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(input);
        ArgumentNullException.ThrowIfNull(wait);
        return driver.ContinueAsync(TypedText.Encode(input, nameof(input)), wait, cancellationToken);
    }

    /// <summary>
    /// Types at the unfinished command as <see cref="HeadlessTerminal.TypeAsync"/> does, also while another call is
    /// pending. That call, or else <see cref="ContinueAsync(string, CancellationToken)"/>, gives the result. What the
    /// command has not read when it ends is dropped, and never reaches the next.
    /// </summary>
    /// <param name="text">"\n", "\r\n" and "\r" are each one Enter. An escape sequence is one key.</param>
    /// <param name="cancellationToken">Ends the wait. Part of it may have been sent.</param>
    /// <exception cref="InvalidOperationException">No command is unfinished, or the shell has exited.</exception>
    /// <exception cref="ExpectException"><see cref="Timeout"/> passed before the command had taken it.</exception>
    public ValueTask TypeAsync(string text, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(text);
        (List<Gesture> first, ReadOnlyMemory<byte> rest) = Keyboard.Type(text);
        return new ValueTask(driver.SendKeysAsync(first, rest, cancellationToken));
    }

    /// <summary>
    /// Presses a key at the unfinished command as <see cref="HeadlessTerminal.PressAsync"/> does, and otherwise as
    /// <see cref="TypeAsync"/>.
    /// </summary>
    /// <param name="key">The key.</param>
    /// <param name="modifiers">The keys that are held meanwhile.</param>
    /// <param name="cancellationToken">Ends the wait.</param>
    /// <exception cref="ArgumentException">A terminal cannot send that key.</exception>
    /// <inheritdoc cref="TypeAsync" path="/exception"/>
    public ValueTask PressAsync(
        ConsoleKey key,
        ConsoleModifiers modifiers = ConsoleModifiers.None,
        CancellationToken cancellationToken = default
    ) => new(driver.SendKeysAsync(Keyboard.Press(key, modifiers), bulk: default, cancellationToken));

    /// <summary>
    /// Between commands, gives what background jobs have printed since the last result, once <paramref name="wait"/> is
    /// met or the time-out has passed. The state is <see cref="ShellState.Finished"/>, with the last command's code.
    /// </summary>
    /// <param name="wait">When to return. A time-out of zero gives what there is now.</param>
    /// <param name="cancellationToken">Ends the wait and loses no output.</param>
    /// <exception cref="InvalidOperationException">
    /// The last command's result has not been collected, or the shell has exited.
    /// </exception>
    public Task<ShellResult> ReadJobsAsync(ShellWait wait, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(wait);
        return driver.ReadJobsAsync(wait, cancellationToken);
    }

    /// <summary>
    /// Waits until <see cref="Screen"/> may show something else than it did, for a host that draws it. It is no call in
    /// the sense above: any number can be pending. The output is never held back for one.
    /// </summary>
    /// <param name="seen">What <see cref="Screen"/> gave last.</param>
    /// <param name="cancellationToken">Ends the wait.</param>
    public Task WaitForScreenChangeAsync(ScreenSnapshot seen, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(seen);
        return driver.Screen.ChangedFrom(seen).WaitAsync(cancellationToken);
    }

    /// <summary>
    /// Ends the unfinished command and all that it has started: Ctrl-C, and SIGKILL to what is still there 2 s later.
    /// The rest of the command is skipped, and the shell keeps its state and the jobs of earlier commands. If another
    /// call is pending, both return the same result.
    /// </summary>
    /// <param name="cancellationToken">Ends the wait, and the steps that are still to come.</param>
    /// <exception cref="InvalidOperationException">No command is unfinished, or the shell has exited.</exception>
    public Task<ShellResult> InterruptAsync(CancellationToken cancellationToken = default) =>
        driver.InterruptAsync(cancellationToken);

    /// <summary>
    /// Gives the session what the user's own terminal has: the variables, PATH, functions, aliases, umask and limits
    /// of an interactive login bash, up to a line that would start another shell or a multiplexer. PROMPT_COMMAND's
    /// hooks then run unseen between commands. Prompts and history stay out, pagers stay off, and the directory and the
    /// host's PATH stay. It runs as a command does, so a file that asks or hangs is continued or interrupted like one.
    /// </summary>
    /// <param name="cancellationToken">Ends the wait and loses no output.</param>
    /// <exception cref="InvalidOperationException">
    /// The last command's result has not been collected, or the shell has exited.
    /// </exception>
    public Task<ShellResult> LoadStartupFilesAsync(CancellationToken cancellationToken = default) =>
        driver.LoadStartupFilesAsync(cancellationToken);

    /// <summary>
    /// Starts another session in the same way, on a terminal of its own, with this one's directory, variables,
    /// functions, aliases, options, umask and limits, and its <see cref="Timeout"/>, <see cref="OutputLimit"/> and
    /// <see cref="Size"/>. While a command is unfinished, and once the shell has exited, only the directory, the
    /// umask and the exported variables carry over, as the last finished command left them. No state passes through a
    /// file.
    /// </summary>
    /// <param name="cancellationToken">Ends the wait, and the new shell with it.</param>
    /// <exception cref="PtyException">It could not be started, or cannot enter the directory.</exception>
    public async Task<ShellSession> DuplicateAsync(CancellationToken cancellationToken = default)
    {
        (string directory, string state) = await driver.DescribeAsync(cancellationToken).ConfigureAwait(false);
        PtyStartInfo startInfo = origin.Copy(origin.Arguments);
        startInfo.Terminal = origin.Terminal with { Size = Size };
        ShellSession twin = await StartAsync(startInfo, cancellationToken).ConfigureAwait(false);
        try
        {
            await twin.SetUpAsync(BashScript.ChangeDirectory(directory), "enter its directory", cancellationToken)
                .ConfigureAwait(false);
            await twin.SetUpAsync(BashScript.TakeState(state), "take over its state", cancellationToken)
                .ConfigureAwait(false);
            twin.Timeout = Timeout;
            twin.OutputLimit = OutputLimit;
            return twin;
        }
        catch
        {
            await twin.DisposeAsync().ConfigureAwait(false);
            throw;
        }
    }

    /// <inheritdoc cref="HeadlessTerminal.Record"/>
    /// <remarks>
    /// Each command begins on a blank screen, and the commands themselves are input, which is not recorded.
    /// </remarks>
    public IAsyncDisposable Record(Stream asciicast)
    {
        driver.ThrowIfClosed();
        return driver.Screen.Record(Asciicast.Checked(asciicast));
    }

    /// <summary>
    /// Kills the shell and every process on its terminal, waits until they have gone, and ends the recordings. A
    /// pending call ends with <see cref="ObjectDisposedException"/>.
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
        return new PtyException(
            $"Cannot use '{program}' as bash: it {what}. It printed {Printed(result)}.",
            Errno.ENOEXEC
        );
    }

    private static string Printed(ShellResult result) =>
        ExpectException.Quote(result.Output.AsSpan(0, Math.Min(result.Output.Length, 400)));

    private async Task SetUpAsync(string command, string purpose, CancellationToken cancellationToken)
    {
        ShellResult result = await driver.RunAsync(command, ShellWait.None, cancellationToken).ConfigureAwait(false);
        if (result is not { State: ShellState.Finished, ExitCode: 0 })
        {
            throw new PtyException(
                $"Cannot duplicate the session: the new shell could not {purpose}. It printed {Printed(result)}.",
                Errno.ENOENT
            );
        }
    }
}

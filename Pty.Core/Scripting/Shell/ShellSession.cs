using Pty.Core.Interop;
using Pty.Core.Processes;
using Pty.Core.Scripting;
using Pty.Core.Terminals;

namespace Pty.Core;

/// <summary>
/// One bash that keeps its directory, variables, functions and background jobs from command to command. A command is
/// any bash text, means what it would at the top level of a script, and sees a terminal. Pagers are off. One call can be
/// pending at a time, but for <see cref="InterruptAsync"/>. It has no thread of its own.
/// </summary>
public sealed class ShellSession : IAsyncDisposable
{
    private readonly CancellationTokenSource disposal = new();
    private readonly Lock gate = new();
    private readonly Bash bash;
    private readonly LiveScreen screen;
    private readonly ShellOutput output;
    private BashReport last = new("", 0, false, "", "");
    private ShellCommand? unfinished;
    private TaskCompletionSource<ShellResult?>? pending;
    private Task? closing;

    private ShellSession(Bash bash, byte[] prelude)
    {
        (this.bash, output) = (bash, new ShellOutput(bash.Terminal.Size));
        screen = new LiveScreen(bash.Process, output.Write);
        unfinished = new ShellCommand(bash, screen, prelude);
    }

    /// <summary>How long each call waits: 30 s by default, or <see cref="System.Threading.Timeout.InfiniteTimeSpan"/>. Passing it kills nothing.</summary>
    /// <exception cref="ArgumentOutOfRangeException">The value is negative and not infinite.</exception>
    public TimeSpan Timeout
    {
        get;
        set => field = Deadline.Checked(value);
    } = Deadline.Usual;

    /// <summary>The most characters in a result: 1 Mi by default. Past it, the start and the end are kept, with a line of dots between.</summary>
    /// <exception cref="ArgumentOutOfRangeException">The value is negative.</exception>
    public int OutputLimit
    {
        get => output.Limit;
        set
        {
            ArgumentOutOfRangeException.ThrowIfNegative(value, nameof(OutputLimit));
            output.Limit = value;
        }
    }

    /// <summary>The screen of the latest command, for one that takes all of it. Each command begins on a blank one.</summary>
    public ScreenSnapshot Screen => screen.Snapshot();

    /// <summary>Starts a shell, which reads no start-up file, and waits until it is ready.</summary>
    /// <param name="bash">Which bash, where, as whom and on what terminal; null for the one in PATH. Its arguments may be options for bash.</param>
    /// <param name="cancellationToken">Ends the wait, and the shell with it.</param>
    /// <exception cref="PtyException">It could not be started, or is not bash.</exception>
    /// <exception cref="ArgumentException">It replaces one of the descriptors 0 to 2, or its terminal's columns or rows are not from 1 to 4,096.</exception>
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
                "A shell session needs descriptors 0 to 2 for itself, so StandardError and those of Descriptors cannot be set. Redirect in a command instead.",
                nameof(bash)
            );
        }

        PtyStartInfo startInfo = Pagers.TurnOff(bash.Copy([.. bash.Arguments, "-m", "-s"]));
        startInfo.Environment.Remove("BASH_ENV", out string? startupFile);
        var session = new ShellSession(Bash.Start(startInfo), BashScript.Prelude(startupFile));
        try
        {
            ShellResult ready = await session.ContinueAsync("", cancellationToken).ConfigureAwait(false);
            return ready.State == ShellState.Finished
                ? session
                : throw new PtyException(
                    $"Cannot use '{bash.FileName}' as bash: it {(ready.ExitCode is { } code ? $"ended with code {code}" : "did not answer")}. It printed {ExpectException.Quote(ready.Output.AsSpan(0, Math.Min(ready.Output.Length, 400)))}.",
                    Errno.ENOEXEC
                );
        }
        catch
        {
            await session.DisposeAsync().ConfigureAwait(false);
            throw;
        }
    }

    /// <summary>Runs a command until it finishes, waits for input or passes the time-out.</summary>
    /// <param name="command">Any bash text, of any length.</param>
    /// <param name="cancellationToken">Ends the wait and loses no output. The command goes on: continue or interrupt it.</param>
    /// <exception cref="InvalidOperationException">A command is unfinished, or the shell has exited.</exception>
    /// <exception cref="ArgumentException">The command holds a NUL or half a surrogate pair.</exception>
    public Task<ShellResult> RunAsync(string command, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(command);
        NativeStrings.Check(command, "The command", nameof(command));
        return CallAsync(Begin, cancellationToken);

        ShellCommand Begin()
        {
            if (unfinished is not null)
            {
                throw new InvalidOperationException(
                    "The last command has not finished. Wait for it with ContinueAsync, or end it with InterruptAsync."
                );
            }

            bash.RestoreTerminal();
            screen.Renew();
            return new ShellCommand(bash, screen, BashScript.Run(command, bash.Terminal.Name, last));
        }
    }

    /// <summary>Types at the unfinished command, and waits on as <see cref="RunAsync"/> does.</summary>
    /// <param name="input">"\n", "\r\n" and "\r" are each one Enter. With none, a command that was waiting for input is not reported so again until it has printed something.</param>
    /// <param name="cancellationToken">Ends the wait and loses no output.</param>
    /// <exception cref="InvalidOperationException">No command is unfinished, another call is pending, or the shell has exited.</exception>
    public Task<ShellResult> ContinueAsync(string input = "", CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(input);
        byte[] bytes = TypedText.Encode(input, nameof(input));
        return CallAsync(Type, cancellationToken);

        ShellCommand Type()
        {
            ShellCommand command = Unfinished("continue");
            command.Type(bytes);
            return command;
        }
    }

    /// <summary>
    /// Ends the unfinished command: Ctrl-C, and SIGKILL to the job if it is still there 2 s later. The rest of the command
    /// is skipped, and the shell keeps its state. If another call is pending, both return the same result.
    /// </summary>
    /// <param name="cancellationToken">Ends the wait, and the steps that are still to come.</param>
    /// <exception cref="InvalidOperationException">No command is unfinished, or the shell has exited.</exception>
    public async Task<ShellResult> InterruptAsync(CancellationToken cancellationToken = default)
    {
        ShellCommand command;
        Task<ShellResult?>? other;
        lock (gate)
        {
            ThrowIfUnusable(cancellationToken);
            (command, other) = (Unfinished("interrupt"), pending?.Task);
        }

        await command.InterruptAsync(cancellationToken).ConfigureAwait(false);
        return other is not null && await other.ConfigureAwait(false) is { ExitCode: not null } shared
            ? shared
            : await CallAsync(() => Unfinished("interrupt"), cancellationToken).ConfigureAwait(false);
    }

    /// <summary>Kills the shell and every process on its terminal, and waits until they have gone. A pending call ends with <see cref="ObjectDisposedException"/>.</summary>
    public ValueTask DisposeAsync()
    {
        disposal.Cancel();
        lock (gate)
        {
            return new ValueTask(closing ??= bash.DisposeAsync().AsTask());
        }
    }

    private ShellCommand Unfinished(string verb) =>
        unfinished
        ?? throw new InvalidOperationException(
            $"There is no command to {verb}: the last one has finished. Start one with RunAsync."
        );

    private void ThrowIfUnusable(CancellationToken cancellationToken)
    {
        ObjectDisposedException.ThrowIf(disposal.IsCancellationRequested, this);
        cancellationToken.ThrowIfCancellationRequested();
        if (unfinished is null && bash.Process.Child.Exit is { IsCompleted: true } exit)
        {
            throw new InvalidOperationException($"The shell has exited ({exit.Result}). Start a new session.");
        }
    }

    private async Task<ShellResult> CallAsync(Func<ShellCommand> choose, CancellationToken cancellationToken)
    {
        ShellCommand command;
        var call = new TaskCompletionSource<ShellResult?>(TaskCreationOptions.RunContinuationsAsynchronously);
        lock (gate)
        {
            ThrowIfUnusable(cancellationToken);
            command = unfinished = pending is null
                ? choose()
                : throw new InvalidOperationException(
                    "Another call is pending on this shell. Await it first; only InterruptAsync can run beside it."
                );
            pending = call;
        }

        ShellResult? result = null;
        try
        {
            using var deadline = new Deadline(Timeout, cancellationToken, disposal.Token);
            bool waits = await command.WaitsForInputAsync(deadline.Token).ConfigureAwait(false);
            ObjectDisposedException.ThrowIf(disposal.IsCancellationRequested, this);
            cancellationToken.ThrowIfCancellationRequested();
            return result = command.Over.IsCompleted
                ? await FinishAsync(command).ConfigureAwait(false)
                : Result(waits ? ShellState.WaitingForInput : ShellState.Running, null);
        }
        finally
        {
            lock (gate)
            {
                (pending, unfinished) = (null, result?.ExitCode is null ? command : null);
            }

            call.SetResult(result);
        }
    }

    private async Task<ShellResult> FinishAsync(ShellCommand command)
    {
        if (await command.Over.ConfigureAwait(false) is not { } report)
        {
            ExitStatus status = await screen.Ended.ConfigureAwait(false);
            return Result(ShellState.Exited, status.Code ?? 128 + (int)status.Signal.GetValueOrDefault());
        }

        // A stop has replaced the user's DEBUG trap with its own.
        last = report.WasStopped ? report with { TracingTraps = last.TracingTraps } : report;
        return Result(ShellState.Finished, report.Status);
    }

    private ShellResult Result(ShellState state, int? code)
    {
        // The shell's own name for its directory keeps symbolic links, but it tells that only between commands.
        string? actual =
            state is ShellState.WaitingForInput or ShellState.Running && ProcFs.IsUsable
                ? ProcFs.WorkingDirectory(bash.Process.Id)
                : null;
        (string text, bool isCut) = output.Take(hasEnded: code is not null);
        return new ShellResult(
            state,
            code,
            text,
            isCut,
            actual is null || Files.AreSame(actual, last.Directory) ? last.Directory : actual
        );
    }
}

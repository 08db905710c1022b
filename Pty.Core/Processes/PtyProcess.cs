using Microsoft.Win32.SafeHandles;
using Pty.Core.Interop;
using Pty.Core.IO;
using Pty.Core.Processes;

namespace Pty.Core;

/// <summary>
/// A program running on a pseudo-terminal. Every member is safe across threads. After disposal the methods
/// throw <see cref="ObjectDisposedException"/>, and the properties can still be read.
/// </summary>
public sealed class PtyProcess : IDisposable, IAsyncDisposable
{
    private readonly Dismissal dismissal;
    private readonly bool ownsTerminal;
    private volatile bool disposed;

    private PtyProcess(PtyPair terminal, Child child, bool ownsTerminal)
    {
        Terminal = terminal;
        Child = child;
        this.ownsTerminal = ownsTerminal;
        dismissal = new Dismissal(child, terminal);
    }

    /// <summary>The child's process id, which is also its session's and its process group's.</summary>
    public int Id => Child.Pid;

    /// <summary>The child's terminal. Keep reading its stream: a child whose output nobody reads soon blocks.</summary>
    public PtyPair Terminal { get; }

    /// <summary>
    /// How the child ended, or null while it runs or is stopped. Output may remain to be read after the end.
    /// </summary>
    public ExitStatus? ExitStatus => Child.TryReap() ? Child.Exit.Result : null;

    internal Child Child { get; }

    /// <summary>
    /// Starts a program on a new terminal with the default options, and returns once it is executing.
    /// </summary>
    /// <param name="fileName">The program: a path if it holds a slash, and otherwise a name to look up in PATH.</param>
    /// <param name="arguments">The arguments, which reach the program unchanged, through no shell.</param>
    /// <inheritdoc cref="Start(PtyStartInfo)" path="/exception"/>
    public static PtyProcess Start(string fileName, params IEnumerable<string> arguments) =>
        Start(new PtyStartInfo(fileName, arguments));

    /// <summary>Starts a program on a new terminal, and returns once it is executing.</summary>
    /// <param name="startInfo">What to run and how.</param>
    /// <exception cref="PtyException">It could not be started. No descriptor or process is left behind.</exception>
    /// <exception cref="ArgumentException">
    /// A string holds a NUL or half a surrogate pair, a variable's name is empty or holds '=', or a descriptor's number
    /// or handle is not valid.
    /// </exception>
    /// <exception cref="ObjectDisposedException">A handle that the child was to get is closed.</exception>
    /// <exception cref="PlatformNotSupportedException"><see cref="PtyPair.IsSupported"/> is false.</exception>
    public static PtyProcess Start(PtyStartInfo startInfo)
    {
        ArgumentNullException.ThrowIfNull(startInfo);
        Launch launch = Launch.For(startInfo);
        using ChildDescriptors? descriptors = ChildDescriptors.For(startInfo);
        EventLoop.EnsureStarted();
        var terminal = PtyPair.Open(startInfo.Terminal, launch.Identity.User);
        try
        {
            var child = new Child(
                Spawner.Spawn(launch, (int)terminal.Slave.DangerousGetHandle(), descriptors, Keeper.IsNeeded)
            );
            if (descriptors is { ReplacesTerminal: true })
            {
                // The child can still open /dev/tty, so the stream must not end before it does.
                child.Exit.ConfigureAwait(false).GetAwaiter().UnsafeOnCompleted(terminal.Slave.Dispose);
            }
            else
            {
                terminal.Slave.Dispose();
            }

            return new PtyProcess(terminal, child, ownsTerminal: true);
        }
        catch
        {
            terminal.Dispose();
            throw;
        }
    }

    /// <summary>
    /// Starts a program on a terminal that stays yours, as it is: its size, attributes, owner and unread output do not
    /// change, and its slave stays open, so that its stream does not end with the child. Disposing the process hangs up
    /// on that child alone, and the next can then start here.
    /// </summary>
    /// <param name="startInfo">What to run and how. Its <see cref="PtyStartInfo.Terminal"/> is not used.</param>
    /// <param name="terminal">The terminal, which becomes the child's controlling one.</param>
    /// <exception cref="PtyException">
    /// It could not be started; with EPERM (1) if the terminal is still another session's controlling one.
    /// </exception>
    /// <exception cref="ArgumentException">
    /// A string or a descriptor is refused, as by <see cref="Start(PtyStartInfo)"/>.
    /// </exception>
    /// <exception cref="ObjectDisposedException">The terminal or one of the handles is closed.</exception>
    public static PtyProcess Start(PtyStartInfo startInfo, PtyPair terminal)
    {
        ArgumentNullException.ThrowIfNull(startInfo);
        ArgumentNullException.ThrowIfNull(terminal);
        Launch launch = Launch.For(startInfo);
        using ChildDescriptors? descriptors = ChildDescriptors.For(startInfo);
        EventLoop.EnsureStarted();
        Dismissal.AwaitLast(terminal);

        // A slave of its own, so that the flags which one child sets on it do not reach the next.
        using SafeFileHandle slave = terminal.OpenSlave();
        return new PtyProcess(
            terminal,
            new Child(Spawner.Spawn(launch, (int)slave.DangerousGetHandle(), descriptors, Keeper.IsNeeded)),
            ownsTerminal: false
        );
    }

    /// <summary>
    /// Runs a program to its end and collects what it printed, whatever its background jobs go on to do. Its questions
    /// to the terminal are answered. Without <see cref="PtyStartInfo.Input"/> nothing else is typed, so a program that
    /// waits for input waits until <see cref="PtyStartInfo.Timeout"/> passes or the call is cancelled.
    /// </summary>
    /// <param name="startInfo">What to run and how.</param>
    /// <param name="cancellationToken">Kills every process on the terminal, and then ends the call.</param>
    /// <exception cref="PtyException">
    /// It could not be started, or it printed more than <see cref="PtyStartInfo.OutputLimit"/> and was killed.
    /// </exception>
    public static Task<PtyResult> RunAsync(PtyStartInfo startInfo, CancellationToken cancellationToken = default) =>
        Run.ToEndAsync(startInfo, cancellationToken);

    /// <summary>
    /// Blocks until the child has ended. Something must read the terminal meanwhile if the child prints much.
    /// </summary>
    public ExitStatus WaitForExit()
    {
        ObjectDisposedException.ThrowIf(disposed, this);
        Child.ExpectExit();
        ExitStatus status = Child.Exit.Result;
        GC.KeepAlive(this);
        return status;
    }

    /// <summary>
    /// Waits until the child has ended. Something must read the terminal meanwhile if the child prints much.
    /// </summary>
    /// <param name="cancellationToken">Ends the wait and leaves the child running.</param>
    public Task<ExitStatus> WaitForExitAsync(CancellationToken cancellationToken = default)
    {
        if (disposed || cancellationToken.CanBeCanceled)
        {
            return WaitUnlessCancelledAsync(cancellationToken);
        }

        // Collecting this object would hang the terminal up under the child that is being waited for.
        Child.KeepUntilExit(this);
        return Child.Exit;
    }

    /// <summary>
    /// Sends a signal to the child alone. To reach the foreground job as Ctrl-C does, write byte 3 to the terminal.
    /// </summary>
    /// <param name="signal">The signal.</param>
    /// <returns>False if the child has ended.</returns>
    /// <exception cref="ArgumentOutOfRangeException">The number is not from 1 to 64.</exception>
    /// <exception cref="PtyException">The child has become a user whom the host may not signal.</exception>
    public bool SendSignal(Signal signal)
    {
        ObjectDisposedException.ThrowIf(disposed, this);
        return (int)signal is >= 1 and <= 64
            ? Child.Send(signal)
            : throw new ArgumentOutOfRangeException(
                nameof(signal),
                signal,
                "Linux's signals are numbered from 1 to 64."
            );
    }

    /// <summary>Sends SIGKILL and does not wait. A child that has ended is no error.</summary>
    /// <param name="entireProcessTree">
    /// True to kill every process in the terminal's session, background jobs too, even after the child has ended.
    /// A daemon that has started its own session is spared.
    /// </param>
    /// <exception cref="PtyException">The child has become a user whom the host may not signal.</exception>
    public void Kill(bool entireProcessTree = false)
    {
        ObjectDisposedException.ThrowIf(disposed, this);
        if (entireProcessTree)
        {
            SessionKiller.Kill(Child, Terminal);
        }
        else
        {
            Child.Send(Signal.SIGKILL);
        }
    }

    /// <summary>
    /// Joins the host's standard input and output to the child until it ends, as <c>ssh -t</c> does. The host's
    /// terminal is in raw mode meanwhile, passes its size on, and is restored at the end. If input is redirected,
    /// it is typed once the program reads, and its end becomes the end of the program's input.
    /// </summary>
    /// <remarks>
    /// Console.ReadLine reads redirected input ahead, into a buffer that nothing else can reach, so that part is not
    /// relayed. To take a line first, read it a byte at a time from <see cref="Console.OpenStandardInput()"/>.
    /// While the host's terminal is attached, Console and the children of Process find standard input empty.
    /// </remarks>
    /// <param name="transcript">Gets a copy of the output. It is flushed and left open.</param>
    /// <param name="cancellationToken">Detaches, and leaves the child running.</param>
    /// <exception cref="InvalidOperationException">The host is already attached to a child.</exception>
    /// <exception cref="PtyException">The host's standard output failed; EPIPE (32) if its reader has gone.</exception>
    public async Task<ExitStatus> AttachAsync(Stream? transcript = null, CancellationToken cancellationToken = default)
    {
        ObjectDisposedException.ThrowIf(disposed, this);
        if (transcript is { CanWrite: false })
        {
            throw new ArgumentException("The transcript stream is not writable.", nameof(transcript));
        }

        cancellationToken.ThrowIfCancellationRequested();
        OutputCopy? copy = transcript is null ? null : CopyAsync;
        return await Attachment.RunAsync(Child, Terminal, copy, cancellationToken).ConfigureAwait(false);

        async Task CopyAsync(ReadOnlyMemory<byte> output, CancellationToken stop)
        {
            await transcript.WriteAsync(output, stop).ConfigureAwait(false);
            await transcript.FlushAsync(stop).ConfigureAwait(false);
        }
    }

    /// <summary>
    /// Does what <see cref="AttachAsync"/> does, and writes the output and each change of size as asciicast v2. Input
    /// is not recorded, since it holds passwords.
    /// </summary>
    /// <param name="asciicast">
    /// It stays yours, and is whole and flushed at the end. If it fails, that is thrown at the end.
    /// </param>
    /// <param name="cancellationToken">Detaches, and leaves the child running.</param>
    /// <inheritdoc cref="AttachAsync" path="/exception"/>
    public async Task<ExitStatus> AttachAndRecordAsync(Stream asciicast, CancellationToken cancellationToken = default)
    {
        ObjectDisposedException.ThrowIf(disposed, this);
        cancellationToken.ThrowIfCancellationRequested();
        var recording = new Asciicast(Asciicast.Checked(asciicast), TerminalEmulator.Nearest(Terminal.Size));
        try
        {
            return await Attachment.RunAsync(Child, Terminal, RecordAsync, cancellationToken).ConfigureAwait(false);
        }
        finally
        {
            await recording.FinishAsync().ConfigureAwait(false);
        }

        Task RecordAsync(ReadOnlyMemory<byte> output, CancellationToken stop)
        {
            recording.Resize(TerminalEmulator.Nearest(Terminal.Size));
            recording.Write(output.Span);
            return recording.Outlet.Backlog?.WaitAsync(stop) ?? Task.CompletedTask;
        }
    }

    /// <summary>
    /// Hangs the terminal up, and does not block; on a terminal of your own, sends the child SIGHUP instead.
    /// A child that is still alive 2 s later is killed with its process group.
    /// </summary>
    public void Dispose()
    {
        if (ownsTerminal)
        {
            Terminal.Dispose();
        }

        if (!Interlocked.Exchange(ref disposed, true))
        {
            if (!ownsTerminal)
            {
                Child.HangUp();
            }

            dismissal.Dispose();
        }
    }

    /// <summary>Does what <see cref="Dispose"/> does, and waits until the child has been reaped.</summary>
    public ValueTask DisposeAsync()
    {
        Dispose();
        return new ValueTask(Child.Exit);
    }

    private async Task<ExitStatus> WaitUnlessCancelledAsync(CancellationToken cancellationToken)
    {
        ObjectDisposedException.ThrowIf(disposed, this);
        Child.ExpectExit();
        ExitStatus status = await Child.Exit.WaitAsync(cancellationToken).ConfigureAwait(false);
        GC.KeepAlive(this);
        return status;
    }
}

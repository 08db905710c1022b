using Microsoft.Win32.SafeHandles;
using Pty.Core.Interop;
using Pty.Core.IO;
using Pty.Core.Processes;

namespace Pty.Core;

// This is the entry point of Processes/. SpawnParameters validates a PtyStartInfo, Spawner has the C shim start it, and
// ChildProcess reaps the child and signals it. ChildTree finds and stops its descendants. Running/ builds RunAsync and
// ReadLinesAsync on a started child, and Attaching/ connects one to the host's own terminal.

/// <summary>
/// A program running on a pseudo-terminal. Every member is thread-safe. After disposal the methods throw
/// <see cref="ObjectDisposedException"/>, and the properties can still be read.
/// </summary>
public sealed partial class PtyProcess : IDisposable, IAsyncDisposable
{
    private readonly Lock gate = new();
    private readonly ChildTerminator terminator;
    private readonly bool ownsTerminal;
    private readonly Func<PtyStream, PtyStream>? addQueryReplies;

    // Whether closing the master makes the kernel send the child SIGHUP.
    private readonly bool hasControllingTerminal;
    private volatile bool disposed;
    private bool isDetached;

    private PtyProcess(PtyPair terminal, ChildProcess child, bool ownsTerminal, PtyStartInfo? startInfo)
    {
        Terminal = terminal;
        Child = child;
        this.ownsTerminal = ownsTerminal;
        addQueryReplies = startInfo?.AddQueryReplies;
        hasControllingTerminal = startInfo?.UseControllingTerminal ?? true;
        terminator = new ChildTerminator(child, terminal);
    }

    /// <summary>The child's process id, which is also its session's and its process group's.</summary>
    public int Id => Child.Pid;

    /// <summary>
    /// The child's pseudo-terminal. Keep reading its output: a child blocks once the kernel's buffer is full.
    /// </summary>
    public PtyPair Terminal { get; }

    /// <summary>
    /// The child's exit status, or null while it is running or stopped. Output may remain to be read after the exit.
    /// </summary>
    public ExitStatus? ExitStatus => Child.TryReap() ? Child.Exit.Result : null;

    internal ChildProcess Child { get; }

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
    /// <exception cref="PtyException">
    /// It could not be started. No file descriptor or process is left behind.
    /// </exception>
    /// <exception cref="ArgumentException">
    /// A string holds a NUL or half a surrogate pair, a variable's name is empty or holds '=', or a file descriptor's
    /// number or handle is not valid.
    /// </exception>
    /// <exception cref="ObjectDisposedException">A handle that the child was to get is closed.</exception>
    /// <exception cref="PlatformNotSupportedException"><see cref="PtyPair.IsSupported"/> is false.</exception>
    public static PtyProcess Start(PtyStartInfo startInfo)
    {
        ArgumentNullException.ThrowIfNull(startInfo);
        SpawnParameters parameters = SpawnParameters.For(startInfo);
        using ChildDescriptors? descriptors = ChildDescriptors.For(startInfo);
        EventLoop.EnsureStarted();
        var terminal = PtyPair.Open(startInfo.Terminal, parameters.Credentials.User);
        try
        {
            ChildProcess child = Spawn(parameters, terminal.Slave, descriptors);
            if (descriptors is { ReplacesTerminal: true })
            {
                // The child can still open /dev/tty, so the stream must not end before it does.
                child.Exit.ConfigureAwait(false).GetAwaiter().UnsafeOnCompleted(terminal.Slave.Dispose);
            }
            else
            {
                terminal.Slave.Dispose();
            }

            return new PtyProcess(terminal, child, ownsTerminal: true, startInfo);
        }
        catch
        {
            terminal.Dispose();
            throw;
        }
    }

    /// <summary>
    /// Starts a program on a pty that you own. Its size, attributes, owner and unread output do not change. Its slave
    /// stays open, so <see cref="PtyPair.Stream"/> does not reach EOF when the child exits. Disposing the process sends
    /// SIGHUP to that child alone, and another can then be started on the same pty.
    /// </summary>
    /// <param name="startInfo">What to run and how. Its <see cref="PtyStartInfo.Terminal"/> is not used.</param>
    /// <param name="terminal">The terminal, which becomes the child's controlling one.</param>
    /// <exception cref="PtyException">
    /// It could not be started; with EPERM (1) if the terminal is still another session's controlling one.
    /// </exception>
    /// <exception cref="ArgumentException">
    /// A string or a file descriptor is refused, as by <see cref="Start(PtyStartInfo)"/>.
    /// </exception>
    /// <exception cref="ObjectDisposedException">The terminal or one of the handles is closed.</exception>
    public static PtyProcess Start(PtyStartInfo startInfo, PtyPair terminal)
    {
        ArgumentNullException.ThrowIfNull(startInfo);
        ArgumentNullException.ThrowIfNull(terminal);
        SpawnParameters parameters = SpawnParameters.For(startInfo);
        using ChildDescriptors? descriptors = ChildDescriptors.For(startInfo);
        EventLoop.EnsureStarted();
        ChildTerminator.WaitForPreviousChild(terminal);

        // A slave of its own, so that the flags which one child sets on it do not reach the next.
        using SafeFileHandle slave = terminal.OpenSlave();
        return new PtyProcess(terminal, Spawn(parameters, slave, descriptors), ownsTerminal: false, startInfo);
    }

    /// <summary>
    /// Runs a program until it exits and collects its output, without waiting for its background jobs. Terminal queries
    /// are answered. Without <see cref="PtyStartInfo.Input"/> nothing else is typed, so a program that reads stdin
    /// waits until <see cref="PtyStartInfo.Timeout"/> passes or the call is cancelled.
    /// </summary>
    /// <param name="startInfo">What to run and how.</param>
    /// <param name="cancellationToken">Kills every process on the terminal, and then ends the call.</param>
    /// <exception cref="PtyException">
    /// It could not be started, or it printed more than <see cref="PtyStartInfo.OutputLimit"/> and was killed.
    /// </exception>
    public static Task<PtyResult> RunAsync(PtyStartInfo startInfo, CancellationToken cancellationToken = default) =>
        RunToExit.RunAsync(startInfo, cancellationToken);

    /// <summary>
    /// Wraps the session leader of a pty: a child of <see cref="LibUtil.ForkPty"/>, or a process that another host
    /// started. Its exit is seen at once. The status is exact for the host's own child, and for another process from
    /// Linux 6.15. Otherwise it may be unknown.
    /// </summary>
    /// <param name="terminal">The pty, which the result owns. If the call throws, you still own it.</param>
    /// <exception cref="PtyException">
    /// With ESRCH (3): the pty has no session leader that the host can see, as when that has exited already.
    /// </exception>
    public static PtyProcess Adopt(PtyPair terminal)
    {
        ArgumentNullException.ThrowIfNull(terminal);
        EventLoop.EnsureStarted();
        ChildProcess? leader =
            terminal.SessionId is > 1 and int pid && pid != Environment.ProcessId
                ? ChildProcess.Adopt(pid, () => terminal.SessionId == pid)
                : null;
        return leader is null
            ? throw new PtyException(
                "Cannot adopt the terminal's session leader: it has exited, is in a pid namespace that this process cannot see, "
                    + "or never made this its controlling terminal.",
                Errno.ESRCH
            )
            : new PtyProcess(terminal, leader, ownsTerminal: true, startInfo: null);
    }

    /// <summary>
    /// Gives up the child: neither disposing this object nor its garbage collection affects the child any more. It is
    /// still reaped if it exits while the host lives.
    /// </summary>
    /// <returns>
    /// <see cref="Terminal"/>, which you now own. Closing the last copy of its master hangs the child up.
    /// </returns>
    /// <exception cref="InvalidOperationException">
    /// It was started with <see cref="PtyStartInfo.ContainDescendants"/>, and so must not outlive this object.
    /// </exception>
    public PtyPair Detach()
    {
        if (Child.Containment is not null)
        {
            throw new InvalidOperationException("Cannot detach a child that was started with ContainDescendants.");
        }

        lock (gate)
        {
            ObjectDisposedException.ThrowIf(disposed, this);
            isDetached = true;
            terminator.Cancel();
            return Terminal;
        }
    }

    /// <summary>
    /// Closes the master, which sends the child SIGHUP, and does not block. On a pty that you own, it sends SIGHUP
    /// directly instead. A child that is still alive 2 s later is killed with its process group.
    /// </summary>
    public void Dispose()
    {
        lock (gate)
        {
            if (Interlocked.Exchange(ref disposed, true) || isDetached)
            {
                return;
            }

            if (ownsTerminal)
            {
                Terminal.Dispose();
            }

            if (!ownsTerminal || !hasControllingTerminal)
            {
                Child.HangUp();
            }

            terminator.Dispose();
        }
    }

    /// <summary>
    /// Does what <see cref="Dispose"/> does, and waits until the child has been reaped. With
    /// <see cref="PtyStartInfo.ContainDescendants"/>, it also waits until every descendant is gone.
    /// </summary>
    public ValueTask DisposeAsync()
    {
        Dispose();
        if (isDetached)
        {
            return ValueTask.CompletedTask;
        }

        return new ValueTask(
            Child.Containment is { } containment ? Task.WhenAll(Child.Exit, containment.Empty) : Child.Exit
        );
    }

    private static ChildProcess Spawn(SpawnParameters parameters, SafeFileHandle slave, ChildDescriptors? descriptors)
    {
        bool useSupervisor = parameters.ContainsDescendants || Supervisor.IsNeeded;
        ProcessHandle handle = Spawner.Spawn(parameters, (int)slave.DangerousGetHandle(), descriptors, useSupervisor);
        return new ChildProcess(handle, parameters.ContainsDescendants);
    }
}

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
/// <include file="Package/Examples.xml" path="*/PtyProcess/*"/>
[OnlyOn("linux")]
public sealed partial class PtyProcess : IDisposable, IAsyncDisposable
{
    private static readonly TimeSpan LeaderTimeout = TimeSpan.FromSeconds(5);

    private readonly Lock gate = new();
    private readonly ChildTerminator terminator;
    private readonly Lazy<Task> stopping;
    private readonly bool ownsTerminal;
    private readonly Action<PtyPair, ReadOnlySpan<byte>>? answerQueries;

    // Whether closing the master makes the kernel send the child SIGHUP.
    private readonly bool hasControllingTerminal;
    private volatile bool disposed;
    private bool isDetached;

    private PtyProcess(PtyPair terminal, ChildProcess child, bool ownsTerminal, PtyStartInfo? startInfo)
    {
        Terminal = terminal;
        Child = child;
        this.ownsTerminal = ownsTerminal;
        answerQueries = startInfo?.QueryAnswerer;
        hasControllingTerminal = startInfo?.UseControllingTerminal ?? true;
        TimeSpan gracePeriod = startInfo?.GracePeriod ?? PtyStartInfo.DefaultGracePeriod;
        Signal stopSignal = startInfo?.StopSignal ?? Signal.SIGTERM;
        terminator = new ChildTerminator(child, terminal, gracePeriod);
        stopping = new Lazy<Task>(() => StopOrHangUpAsync(gracePeriod, stopSignal));
        TimeLimit = startInfo?.Timeout is { } timeout ? EnforceTimeoutAsync(timeout) : Task.CompletedTask;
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

    /// <summary>Completes once the child has exited in time, or the stop for its time-out is over.</summary>
    internal Task TimeLimit { get; }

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
    /// number or handle is not valid. Or a setting is one that only <c>RunAsync</c> can honour.
    /// </exception>
    /// <exception cref="ObjectDisposedException">A handle that the child was to get is closed.</exception>
    /// <exception cref="PlatformNotSupportedException"><see cref="PtyPair.IsSupported"/> is false.</exception>
    public static PtyProcess Start(PtyStartInfo startInfo)
    {
        ArgumentNullException.ThrowIfNull(startInfo);
        startInfo.ThrowIfOnlyForRunning();
        return Start(startInfo, asJob: false);
    }

    /// <summary>
    /// Starts a program on a pty that you own. Its size, attributes and unread output do not change. The child's
    /// user gets the slave, unless the pty was opened with <see cref="PtyOptions.Owner"/>. The slave
    /// stays open, so <see cref="PtyPair.Stream"/> does not reach EOF when the child exits. Disposing the process sends
    /// SIGHUP to that child alone, and another can then be started on the same pty.
    /// </summary>
    /// <param name="startInfo">What to run and how. Its <see cref="PtyStartInfo.Terminal"/> must not be set.</param>
    /// <param name="terminal">The terminal, which becomes the child's controlling one.</param>
    /// <exception cref="PtyException">
    /// It could not be started; with EPERM (1) if the terminal is still another session's controlling one.
    /// </exception>
    /// <exception cref="ArgumentException">
    /// A string, a setting or a file descriptor is refused, as by <see cref="Start(PtyStartInfo)"/>.
    /// </exception>
    /// <exception cref="ObjectDisposedException">The terminal or one of the handles is closed.</exception>
    public static PtyProcess Start(PtyStartInfo startInfo, PtyPair terminal)
    {
        ArgumentNullException.ThrowIfNull(startInfo);
        ArgumentNullException.ThrowIfNull(terminal);
        startInfo.ThrowIfOnlyForRunning();
        if (!ReferenceEquals(startInfo.Terminal, PtyOptions.Default))
        {
            throw new ArgumentException(
                "Terminal cannot be set for a pty that is open already. Pass those options to PtyPair.Open.",
                nameof(startInfo)
            );
        }

        SpawnParameters parameters = SpawnParameters.For(startInfo, terminal.Encoding, asJob: false);
        using ChildDescriptors? descriptors = ChildDescriptors.For(startInfo);
        EventLoop.EnsureStarted();
        ChildTerminator.WaitForPreviousChild(terminal);

        // A slave of its own, so that the flags which one child sets on it do not reach the next.
        using SafeFileHandle slave = terminal.OpenSlave();
        uint? formerUser = terminal.LendSlave(parameters.Credentials.User);
        try
        {
            ChildProcess child = Spawn(parameters, slave, descriptors);
            terminal.TypingStream = terminal.MasterStream;
            return new PtyProcess(terminal, child, ownsTerminal: false, startInfo);
        }
        catch
        {
            terminal.LendSlave(formerUser);
            throw;
        }
    }

    /// <summary>
    /// Wraps the session leader of a pty: a child of <see cref="LibUtil.ForkPty"/>, or a process that another host
    /// started. Its exit is seen at once. The status is exact for a child of this library, and for any process from
    /// Linux 6.15. Otherwise it may be unknown. A child that something else started is left for that to reap. If a received
    /// pty has no leader yet, as when runc has just sent it, the call waits up to 5 s for one.
    /// </summary>
    /// <param name="terminal">The pty, which the result owns. If the call throws, you still own it.</param>
    /// <exception cref="PtyException">
    /// With ESRCH (3): the pty has no session leader that the host can see, as when that has exited already.
    /// </exception>
    public static PtyProcess Adopt(PtyPair terminal)
    {
        ArgumentNullException.ThrowIfNull(terminal);
        EventLoop.EnsureStarted();
        var backoff = new Backoff(maxMilliseconds: 10);
        while (
            terminal is { SessionId: null, Slave.IsClosed: true, MasterStream.IsHungUp: false }
            && backoff.Elapsed < LeaderTimeout
        )
        {
            Thread.Sleep(backoff.NextDelayMilliseconds);
        }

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
        if (Child.ContainsDescendants)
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
    /// directly instead. A child that outlives <see cref="PtyStartInfo.GracePeriod"/> is killed with its process group.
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
            else if (Terminal.TypingStream == childStream)
            {
                Terminal.TypingStream = Terminal.MasterStream;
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

        // WhenAll needs the thread pool, which a host that is out of processes may lack.
        bool isOnlyChildLeft = Child.Parent is null && TimeLimit.IsCompleted;
        return new ValueTask(
            isOnlyChildLeft ? Child.Exit : Task.WhenAll(Child.Exit, Child.Parent?.Exit ?? Child.Exit, TimeLimit)
        );
    }

    /// <summary>Starts a program on a new pty: as its session's leader, or as the job of a supervisor that is.</summary>
    internal static PtyProcess Start(PtyStartInfo startInfo, bool asJob)
    {
        SpawnParameters parameters = SpawnParameters.For(startInfo, startInfo.Terminal.Encoding, asJob);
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

    private static ChildProcess Spawn(SpawnParameters parameters, SafeFileHandle slave, ChildDescriptors? descriptors)
    {
        bool useSupervisor = parameters.ContainsDescendants || parameters.IsJob || Supervisor.IsNeeded;
        ProcessHandle handle = Spawner.Spawn(parameters, (int)slave.DangerousGetHandle(), descriptors, useSupervisor);
        return new ChildProcess(handle, parameters.ContainsDescendants);
    }
}

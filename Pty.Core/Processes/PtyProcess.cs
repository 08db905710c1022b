using System.Runtime.CompilerServices;
using Microsoft.Win32.SafeHandles;
using Pty.Core.Interop;
using Pty.Core.IO;
using Pty.Core.Processes;

namespace Pty.Core;

/// <summary>
/// A program running on a pseudo-terminal of its own. Every member is safe across threads. After disposal the methods
/// throw <see cref="ObjectDisposedException"/>, and the properties can still be read.
/// </summary>
public sealed class PtyProcess : IDisposable, IAsyncDisposable
{
    // Ties each finalizer to the master's handle: a caller who keeps only the terminal or its stream has not abandoned the child.
    private static readonly ConditionalWeakTable<SafeFileHandle, Dismissal> Dismissals = [];

    private readonly Child child;
    private readonly Dismissal dismissal;
    private volatile bool disposed;

    private PtyProcess(PtyPair terminal, Child child)
    {
        Terminal = terminal;
        this.child = child;
        dismissal = new Dismissal(child);
        Dismissals.Add(terminal.Master, dismissal);
    }

    /// <summary>The child's process id, which is also its session's and its process group's.</summary>
    public int Id => child.Pid;

    /// <summary>The child's terminal. Keep reading its stream: a child whose output nobody reads soon blocks.</summary>
    public PtyPair Terminal { get; }

    /// <summary>How the child ended, or null while it runs or is stopped. Output may remain to be read after the end.</summary>
    public ExitStatus? ExitStatus => child.TryReap() ? child.Exit.Result : null;

    /// <summary>Starts a program on a new terminal with the default options, and returns once it is executing.</summary>
    /// <param name="fileName">The program: a path if it holds a slash, and otherwise a name to look up in PATH.</param>
    /// <param name="arguments">The arguments, which reach the program unchanged, through no shell.</param>
    /// <inheritdoc cref="Start(PtyStartInfo)" path="/exception"/>
    public static PtyProcess Start(string fileName, params IEnumerable<string> arguments) => Start(new PtyStartInfo(fileName, arguments));

    /// <summary>Starts a program on a new terminal, and returns once it is executing.</summary>
    /// <param name="startInfo">What to run and how.</param>
    /// <exception cref="PtyException">It could not be started. No descriptor or process is left behind.</exception>
    /// <exception cref="ArgumentException">A string holds a NUL or half a surrogate pair, or a variable's name is empty or holds '='.</exception>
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
            using SafeFileHandle slave = terminal.Slave;
            return new PtyProcess(terminal, new Child(Spawner.Spawn(launch, (int)slave.DangerousGetHandle(), descriptors, Keeper.IsNeeded)));
        }
        catch
        {
            terminal.Dispose();
            throw;
        }
    }

    /// <summary>
    /// Runs a program to its end and collects what it printed, whatever its background jobs go on to do.
    /// Nothing is typed, so a program that waits for input waits until the call is cancelled.
    /// </summary>
    /// <param name="startInfo">What to run and how.</param>
    /// <param name="cancellationToken">Kills every process on the terminal, and then ends the call.</param>
    /// <exception cref="PtyException">It could not be started, or it printed more than <see cref="PtyStartInfo.OutputLimit"/> and was killed.</exception>
    public static async Task<PtyResult> RunAsync(PtyStartInfo startInfo, CancellationToken cancellationToken = default)
    {
        cancellationToken.ThrowIfCancellationRequested();
        PtyProcess process = Start(startInfo);
        await using (process.ConfigureAwait(false))
        {
            try
            {
                var output = new OutputCollector(startInfo.FileName, startInfo.OutputLimit);
                ExitStatus status = await OutputPump.RunAsync(process.child, process.Terminal.MasterStream, output.Append, cancellationToken).ConfigureAwait(false);
                return new PtyResult(status, output.Bytes);
            }
            catch
            {
                process.Kill(entireProcessTree: true);
                throw;
            }
        }
    }

    /// <summary>Blocks until the child has ended. Something must read the terminal meanwhile if the child prints much.</summary>
    public ExitStatus WaitForExit()
    {
        ObjectDisposedException.ThrowIf(disposed, this);
        child.ExpectExit();
        ExitStatus status = child.Exit.Result;
        GC.KeepAlive(this);
        return status;
    }

    /// <summary>Waits until the child has ended. Something must read the terminal meanwhile if the child prints much.</summary>
    /// <param name="cancellationToken">Ends the wait and leaves the child running.</param>
    public async Task<ExitStatus> WaitForExitAsync(CancellationToken cancellationToken = default)
    {
        ObjectDisposedException.ThrowIf(disposed, this);
        child.ExpectExit();
        ExitStatus status = await child.Exit.WaitAsync(cancellationToken).ConfigureAwait(false);

        // Collecting this object would hang the terminal up under the child that is being waited for.
        GC.KeepAlive(this);
        return status;
    }

    /// <summary>Sends a signal to the child alone. To reach the foreground job as Ctrl-C does, write byte 3 to the terminal.</summary>
    /// <param name="signal">The signal.</param>
    /// <returns>False if the child has ended.</returns>
    /// <exception cref="ArgumentOutOfRangeException">The number is not from 1 to 64.</exception>
    /// <exception cref="PtyException">The child has become a user whom the host may not signal.</exception>
    public bool SendSignal(Signal signal)
    {
        ObjectDisposedException.ThrowIf(disposed, this);
        return (int)signal is >= 1 and <= 64
            ? child.Send(signal)
            : throw new ArgumentOutOfRangeException(nameof(signal), signal, "Linux's signals are numbered from 1 to 64.");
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
            SessionKiller.Kill(child, Terminal);
        }
        else
        {
            child.Send(Signal.SIGKILL);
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
        return await Attachment.RunAsync(child, Terminal, transcript, cancellationToken).ConfigureAwait(false);
    }

    /// <summary>Hangs the terminal up, and does not block. A child that is still alive 2 s later is killed with its process group.</summary>
    public void Dispose()
    {
        Terminal.Dispose();
        if (!Interlocked.Exchange(ref disposed, true))
        {
            dismissal.Dispose();
        }
    }

    /// <summary>Does what <see cref="Dispose"/> does, and waits until the child has been reaped.</summary>
    public ValueTask DisposeAsync()
    {
        Dispose();
        return new ValueTask(child.Exit);
    }

    private sealed class Dismissal(Child child) : IDisposable
    {
        ~Dismissal() => child.Dismiss();

        public void Dispose()
        {
            child.Dismiss();
            GC.SuppressFinalize(this);
        }
    }
}

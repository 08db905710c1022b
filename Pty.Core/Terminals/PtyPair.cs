using System.Text;
using Microsoft.Win32.SafeHandles;
using Pty.Core.Interop;
using Pty.Core.IO;
using Pty.Core.Terminals;

namespace Pty.Core;

/// <summary>
/// An open pseudo-terminal (pty): the master, which you read and write, and the slave, which a program sees as its
/// terminal. Every member is thread-safe. A member that uses the pty throws <see cref="ObjectDisposedException"/> after
/// disposal, and <see cref="PtyException"/> if a system call fails.
/// </summary>
/// <include file="Package/Examples.xml" path="*/PtyPair/*"/>
public sealed partial class PtyPair : IDisposable
{
    private SetupFailure[]? failures;
    private bool hasChosenOwner;
    private uint? borrower;

    private PtyPair(string name, SafeFileHandle master, SafeFileHandle slave, SetupFailure[]? failures)
    {
        Name = name;
        Master = master;
        Slave = slave;
        this.failures = failures;
        MasterStream = new PtyStream(master, owner: this);
        TypingStream = MasterStream;
    }

    /// <summary>
    /// Whether this is Linux on x64 or arm64. Where it is not, opening throws
    /// <see cref="PlatformNotSupportedException"/>.
    /// </summary>
    [System.Runtime.Versioning.SupportedOSPlatformGuard("linux")]
    public static bool IsSupported => Platform.IsSupported;

    /// <summary>
    /// The slave's path, such as <c>/dev/pts/3</c>. It is empty if the slave has no path here, as for a master that
    /// came from a container's own devpts.
    /// </summary>
    public string Name { get; }

    /// <summary>
    /// The master: non-blocking and close-on-exec. It belongs to the pair, so dispose the pair and not this.
    /// </summary>
    public SafeFileHandle Master { get; }

    /// <summary>
    /// The slave: blocking and close-on-exec. It is closed where a <see cref="PtyProcess"/> opened the pair for its
    /// child, and after <see cref="FromMaster"/>.
    /// </summary>
    public SafeFileHandle Slave { get; }

    /// <summary>
    /// The master as an unbuffered stream: read the program's output from it, and write the program's input to it. Once
    /// no process has the slave open, a read returns 0 and a write throws <see cref="PtyException"/>. One read and one
    /// write can be pending together; further ones are queued. Disposing the stream hangs up the pty.
    /// </summary>
    public Stream Stream => MasterStream;

    /// <summary>The size. A change sends SIGWINCH to the foreground process group.</summary>
    public WindowSize Size
    {
        get
        {
            using FdLease master = Lease();
            PtyException.Check(Tty.GetSize(master.Fd, out Winsize size), "get the terminal's size");
            return WindowSize.FromKernel(size);
        }
        set
        {
            using FdLease master = Lease();
            PtyException.Check(Tty.SetSize(master.Fd, value.ToKernel()), "set the terminal's size");
        }
    }

    /// <summary>
    /// The termios(3) attributes, which the program may change too. Setting them takes effect at once (TCSANOW).
    /// </summary>
    public Termios Attributes
    {
        get
        {
            using FdLease master = Lease();
            PtyException.Check(Tty.GetAttributes(master.Fd, out Termios2 attributes), "get the terminal's attributes");
            return attributes.ToTermios();
        }
        set
        {
            using FdLease master = Lease();
            PtyException.Check(Tty.SetAttributes(master.Fd, value.ToKernel()), "set the terminal's attributes");
        }
    }

    /// <summary>
    /// The foreground process group, which Ctrl-C would signal, or null if this is no session's controlling terminal.
    /// </summary>
    public int? ForegroundProcessGroup
    {
        get
        {
            using FdLease master = Lease();
            return Tty.GetForegroundGroup(master.Fd) is > 0 and int group ? group : null;
        }
    }

    /// <summary>
    /// The name of the foreground program, such as <c>vim</c>, as the kernel keeps it: at most 15 bytes.
    /// Null if there is none, or if /proc is not mounted.
    /// </summary>
    public string? ForegroundProcessName =>
        QueryForeground(pid => ProcFs.ReadStat(pid) is { IsZombie: false } stat ? stat.Name : null);

    /// <summary>
    /// The foreground job's working directory, such as a new tab should start in. Null if there is no such job, if the
    /// directory has been removed, or if /proc does not show it, as for another user's process.
    /// </summary>
    public string? ForegroundWorkingDirectory => QueryForeground(ProcFs.WorkingDirectory);

    /// <summary>
    /// The set-up steps that were tried and failed. Without CAP_SYS_ADMIN, <see cref="SetupSteps.Revoke"/> always does.
    /// </summary>
    public IReadOnlyList<SetupFailure> SetupFailures => field ??= Array.AsReadOnly(failures ?? []);

    internal PtyStream MasterStream { get; }

    /// <summary>The <c>PtyInput</c> that all who type at this pty share. Its type belongs to a higher layer.</summary>
    internal object? Input;

    /// <summary>The <c>ChildTerminator</c> of the latest child, which must not be finalized while the pty is in use.</summary>
    internal object? LatestChild { get; set; }

    /// <summary>
    /// Where the library writes input. It becomes a child's own stream once that is in use, so that input survives a
    /// moment in which the child has the slave closed.
    /// </summary>
    internal PtyStream TypingStream { get; set; }

    /// <summary>The attributes that the pty was opened with, or the defaults if it was opened elsewhere.</summary>
    internal Termios InitialAttributes { get; private init; } = Termios.Default;

    /// <inheritdoc cref="PtyOptions.Encoding"/>
    internal Encoding Encoding { get; private init; } = Encoding.UTF8;

    /// <summary>Opens the next free pseudo-terminal.</summary>
    /// <param name="options">The size, attributes and set-up steps; null for the defaults.</param>
    /// <exception cref="PtyException">No terminal could be opened. Nothing is left open.</exception>
    /// <exception cref="PlatformNotSupportedException"><see cref="IsSupported"/> is false.</exception>
    [OnlyOn("linux")]
    public static PtyPair Open(PtyOptions? options = null) => Open(options ?? PtyOptions.Default, owner: null);

    /// <summary>
    /// Takes ownership of a master that was opened elsewhere, as by <see cref="LibUtil.ForkPty"/> or by another
    /// process. It sets close-on-exec and O_NONBLOCK, and turns packet mode (TIOCPKT) off. The last two affect every
    /// duplicate of the file descriptor, in any process. The size and attributes do not change. <see cref="Slave"/> is
    /// a closed handle.
    /// </summary>
    /// <param name="master">The master. Disposing the pair closes it. If the call throws, you still own it.</param>
    /// <exception cref="ArgumentException">It is not the master of a pseudo-terminal.</exception>
    /// <exception cref="ObjectDisposedException">It is closed.</exception>
    /// <exception cref="PlatformNotSupportedException"><see cref="IsSupported"/> is false.</exception>
    [OnlyOn("linux")]
    public static PtyPair FromMaster(SafeFileHandle master)
    {
        ArgumentNullException.ThrowIfNull(master);
        var none = new SafeFileHandle();
        none.Dispose();
        return new PtyPair(RawPair.Adopt(master), master, none, failures: null);
    }

    /// <summary>
    /// Hangs the terminal up and closes both ends. Pending reads and writes end with
    /// <see cref="ObjectDisposedException"/>.
    /// </summary>
    public void Dispose()
    {
        MasterStream.Dispose();
        Slave.Dispose();
    }

    internal static PtyPair Open(PtyOptions options, uint? owner)
    {
        owner = options.Owner is { } name ? SlavePermissions.FindOwner(name, nameof(options)) : owner;
        SetupSteps steps = owner is null ? options.Setup : options.Setup & ~SetupSteps.Owner;
        Termios attributes = options.InitialAttributes;
        var raw = RawPair.Open(steps, attributes, options.Size, blockingMaster: false);
        var pair = new PtyPair(
            raw.Name,
            new SafeFileHandle(raw.Master, ownsHandle: true),
            new SafeFileHandle(raw.Slave, ownsHandle: true),
            raw.Failures
        )
        {
            InitialAttributes = attributes,
            Encoding = options.Encoding,
            hasChosenOwner = options.Owner is not null,
        };
        try
        {
            pair.MasterStream.Reader = options.StartEvents?.Invoke(pair);

            // The owner changes last, because inotify needs permission to read the slave.
            if (owner is not null)
            {
                SlavePermissions.Apply(pair.Name, SetupSteps.Owner, owner, ref pair.failures);
            }

            return pair;
        }
        catch
        {
            pair.Dispose();
            throw;
        }
    }

    /// <summary>Gives the slave to a child's user, or with null takes it back. Returns the user who had it.</summary>
    internal uint? LendSlave(uint? user)
    {
        uint? former = borrower;
        if (user != former && !hasChosenOwner)
        {
            // As when opening, a child can run without this step.
            SetupFailure[]? ignored = null;
            SlavePermissions.Apply(Name, SetupSteps.Owner, user, ref ignored);
            borrower = user;
        }

        return former;
    }

    /// <summary>The pair whose <see cref="Stream"/> this is, if it is one.</summary>
    internal static PtyPair? Of(Stream stream) => (stream as PtyStream)?.Owner as PtyPair;

    /// <summary>Keeps the master open, so that the slave's name cannot be reused meanwhile.</summary>
    internal FdLease Lease()
    {
        ObjectDisposedException.ThrowIf(!MasterStream.CanRead, this);
        return new FdLease(Master);
    }

    /// <summary>The id of the session that has this as its controlling terminal, or null.</summary>
    internal int? SessionId
    {
        get
        {
            using FdLease master = Lease();
            int session = Tty.GetSession(master.Fd);

            // Under qemu-user, TIOCGSID succeeds without giving a value.
            if (session == 0 && ForegroundProcessGroup is { } group)
            {
                session = ProcFs.SessionOf(group);
            }

            return session > 0 ? session : null;
        }
    }

    internal SafeFileHandle OpenSlave()
    {
        using FdLease master = Lease();
        using SlaveMonitor.Exemption own = Exempt(Constants.IN_OPEN);
        return new SafeFileHandle(RawPair.OpenSlave(master.Fd, Name), ownsHandle: true);
    }

    // The first command of a pipeline leads the group, and may end before the others.
    private string? QueryForeground(Converter<int, string?> ask) =>
        ForegroundProcessGroup is { } group && ProcFs.IsUsable
            ? ask(group) ?? ProcFs.InGroup(group).ConvertAll(ask).Find(answer => answer is not null)
            : null;
}

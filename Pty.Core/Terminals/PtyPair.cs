using Microsoft.Win32.SafeHandles;
using Pty.Core.Interop;
using Pty.Core.IO;
using Pty.Core.Terminals;

namespace Pty.Core;

/// <summary>
/// An open pseudo-terminal: the master, which you hold, and the slave, which a program sees as its terminal.
/// Every member is safe across threads. One that uses the terminal throws <see cref="ObjectDisposedException"/>
/// after disposal, and <see cref="PtyException"/> if the system refuses.
/// </summary>
public sealed class PtyPair : IDisposable
{
    private readonly SetupFailure[]? failures;
    private Typist? typist;
    private AnswerQueue? answers;

    private PtyPair(string name, SafeFileHandle master, SafeFileHandle slave, SetupFailure[]? failures)
    {
        Name = name;
        Master = master;
        Slave = slave;
        this.failures = failures;
        MasterStream = new PtyStream(master, owner: this);
    }

    /// <summary>
    /// Whether this is Linux on x64 or arm64. Where it is not, opening throws
    /// <see cref="PlatformNotSupportedException"/>.
    /// </summary>
    public static bool IsSupported => Platform.IsSupported;

    /// <summary>The slave's path, such as <c>/dev/pts/3</c>.</summary>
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
    /// The master as an unbuffered stream: read what the program prints, write what it should see typed.
    /// A read returns 0, and a write throws <see cref="PtyException"/>, once no one holds the slave.
    /// A read and a write can be pending together; more in one direction wait their turn.
    /// Disposing the stream hangs the terminal up.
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
    /// The attributes, which the program may change too. Setting them takes effect at once and discards nothing.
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

    /// <summary>The process group that Ctrl-C would reach, or null if no session has this terminal.</summary>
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
        AskForeground(pid => ProcFs.ReadStat(pid) is { IsZombie: false } stat ? stat.Name : null);

    /// <summary>
    /// The foreground job's directory, such as a new tab should start in. Null if there is no such job, if the
    /// directory has been removed, or if the system will not say, as for another user's program.
    /// </summary>
    public string? ForegroundWorkingDirectory => AskForeground(ProcFs.WorkingDirectory);

    /// <summary>
    /// Whether the program waits for a person: no input is pending, and a thread of the foreground job sleeps in a read
    /// of this terminal, or in a select, poll or epoll wait that includes it. Null if the system will not say, as for a
    /// program that the host may not inspect, such as sudo. A program that polls between sleeps is not seen to wait.
    /// </summary>
    public bool? IsWaitingForInput
    {
        get
        {
            using var input = new InputQueue(this);
            return input.IsAwaited;
        }
    }

    /// <summary>
    /// The set-up steps that were tried and failed. Without CAP_SYS_ADMIN, <see cref="SetupSteps.Revoke"/> always does.
    /// </summary>
    public IReadOnlyList<SetupFailure> SetupFailures => field ??= Array.AsReadOnly(failures ?? []);

    internal PtyStream MasterStream { get; }

    /// <summary>The local modes that it was opened with, or the usual ones if it was opened elsewhere.</summary>
    internal LocalModes Opened { get; private init; } = LocalModes.ICANON | LocalModes.ECHO;

    internal Typist Typist => LazyInitializer.EnsureInitialized(ref typist, () => new Typist(this));

    internal AnswerQueue Answers => LazyInitializer.EnsureInitialized(ref answers, () => new AnswerQueue(this));

    /// <summary>Whether an answer to one of the program's questions is about to be typed.</summary>
    internal bool OwesAnswer => answers is { IsIdle: false };

    /// <summary>Opens the next free pseudo-terminal.</summary>
    /// <param name="options">The size, attributes and set-up steps; null for the defaults.</param>
    /// <exception cref="PtyException">No terminal could be opened. Nothing is left open.</exception>
    /// <exception cref="PlatformNotSupportedException"><see cref="IsSupported"/> is false.</exception>
    public static PtyPair Open(PtyOptions? options = null) => Open(options ?? PtyOptions.Default, owner: null);

    /// <summary>
    /// Takes over a master that was opened elsewhere, as by <see cref="LibUtil.ForkPty"/> or by another process.
    /// The descriptor is made close-on-exec and non-blocking, and leaves packet mode; the last two also hold for every
    /// copy of it, in any process. The terminal's size and attributes stay. The pair's <see cref="Slave"/> is a closed
    /// handle.
    /// </summary>
    /// <param name="master">The master. Disposing the pair closes it. If the call throws, it is still yours.</param>
    /// <exception cref="ArgumentException">It is not the master of a pseudo-terminal.</exception>
    /// <exception cref="ObjectDisposedException">It is closed.</exception>
    /// <exception cref="PlatformNotSupportedException"><see cref="IsSupported"/> is false.</exception>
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
        SetupSteps steps = owner is null ? options.Setup : options.Setup | SetupSteps.Owner;
        Termios attributes = options.Attributes ?? Termios.Default;
        var raw = RawPair.Open(steps, owner, attributes, options.Size, blockingMaster: false);
        return new PtyPair(
            raw.Name,
            new SafeFileHandle(raw.Master, ownsHandle: true),
            new SafeFileHandle(raw.Slave, ownsHandle: true),
            raw.Failures
        )
        {
            Opened = attributes.LocalModes,
        };
    }

    /// <summary>The pair whose <see cref="Stream"/> this is, if it is one.</summary>
    internal static PtyPair? Of(Stream stream) => (stream as PtyStream)?.Owner as PtyPair;

    /// <summary>Keeps the master open, and with it this terminal's claim to its name.</summary>
    internal FdLease Lease()
    {
        ObjectDisposedException.ThrowIf(!MasterStream.CanRead, this);
        return new FdLease(Master);
    }

    internal SafeFileHandle OpenSlave()
    {
        using FdLease master = Lease();
        return new SafeFileHandle(RawPair.OpenSlave(master.Fd, Name), ownsHandle: true);
    }

    // The first command of a pipeline leads the group, and may end before the others.
    private string? AskForeground(Converter<int, string?> ask) =>
        ForegroundProcessGroup is { } group && ProcFs.IsUsable
            ? ask(group) ?? ProcFs.InGroup(group).ConvertAll(ask).Find(answer => answer is not null)
            : null;
}

using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Pty.Core.Input;
using Pty.Core.Processes;

namespace Pty.Core;

/// <summary>Describes a program to start. Starting does not change it, so it can be used again.</summary>
public sealed class PtyStartInfo
{
    internal static readonly TimeSpan DefaultGracePeriod = TimeSpan.FromSeconds(2);

    // Created on first use. ReadyToRun has no code for these instantiations, and the JIT would slow the first start.
    private List<uint>? groups;
    private Dictionary<ResourceKind, ResourceLimit>? limits;

    private int? outputLimit;

    /// <summary>Describes a program, with the default options and a copy of the host's environment.</summary>
    /// <param name="fileName">
    /// The program: a path if it holds a slash, and otherwise a name to look up in the child's PATH.
    /// </param>
    /// <param name="arguments">The arguments, which reach the program unchanged, through no shell.</param>
    public PtyStartInfo(string fileName, params IEnumerable<string> arguments)
    {
        ArgumentException.ThrowIfNullOrEmpty(fileName);
        ArgumentNullException.ThrowIfNull(arguments);
        FileName = fileName;
        Arguments = new List<string>(arguments);
        Variables = ChildEnvironment.ForNewTerminal();
    }

    /// <summary>The program. A relative path starts from <see cref="WorkingDirectory"/>.</summary>
    public string FileName { get; }

    /// <summary>The arguments that follow the program's name.</summary>
    public IList<string> Arguments { get; private set; }

    /// <summary>
    /// What the program sees as its own name, such as <c>-bash</c> for a login shell. Null means
    /// <see cref="FileName"/>.
    /// </summary>
    public string? Argv0 { get; set; }

    /// <summary>The child's working directory. Null or empty means the host's.</summary>
    public string? WorkingDirectory { get; set; }

    /// <summary>
    /// The child's environment variables. They start as a copy of the host's, with <c>TERM=xterm-256color</c>, and
    /// without <c>COLUMNS</c>, <c>LINES</c> and the others that describe the host's own terminal. An inherited
    /// <c>PWD</c> is set to the child's working directory; one that you set is kept. A null value unsets a variable. With no
    /// locale variable, a UTF-8 pty adds <c>LC_CTYPE=C.UTF-8</c>.
    /// </summary>
    public IDictionary<string, string?> Environment => Variables;

    /// <summary>How to open the child's terminal.</summary>
    public PtyOptions Terminal
    {
        get;
        set => field = value ?? throw new ArgumentNullException(nameof(value));
    } = PtyOptions.Default;

    /// <summary>
    /// The user to run as, by name, as login(1) would: with that user's uid, primary group and supplementary groups.
    /// It also sets <c>HOME</c>, <c>USER</c>, <c>LOGNAME</c> and <c>SHELL</c>, unless you have
    /// set them. <see cref="GroupId"/> and <see cref="SupplementaryGroupIds"/> override the groups.
    /// </summary>
    public string? UserName { get; set; }

    /// <summary>
    /// The user to run as, by number. Null means the host's. Unlike <see cref="UserName"/>, it sets no environment
    /// variable. This user also owns the slave, unless <see cref="PtyOptions.Owner"/> names another.
    /// </summary>
    public uint? UserId { get; set; }

    /// <summary>
    /// The group to run as. Null means the host's; after a change of user it means that user's primary group,
    /// or 65534 (nogroup) for a user with no account.
    /// </summary>
    public uint? GroupId { get; set; }

    /// <summary>The supplementary groups. Empty means the host's, or none after a change of user.</summary>
    public IList<uint> SupplementaryGroupIds => groups ??= [];

    /// <summary>The permissions that the child's new files do not get, as in umask(2). Null means the host's.</summary>
    /// <exception cref="ArgumentOutOfRangeException">The value has a bit outside 0777.</exception>
    public UnixFileMode? Umask
    {
        get;
        set => field = (UnixFileMode?)InRange((int?)value, 0, 0x1ff);
    }

    /// <summary>The child's resource limits, as in setrlimit(2). It inherits the others from the host.</summary>
    public IDictionary<ResourceKind, ResourceLimit> Limits => limits ??= [];

    /// <summary>
    /// The child's nice value, from -20 to 19. It is absolute, not an increment, and is also given to its
    /// session's autogroup. Null means the host's.
    /// </summary>
    /// <exception cref="ArgumentOutOfRangeException">The value is outside that range.</exception>
    public int? Nice
    {
        get;
        set => field = InRange(value, -20, 19);
    }

    /// <summary>
    /// The child's <c>oom_score_adj</c>, from -1000 to 1000. With a higher one it is killed sooner when memory runs
    /// out. Null means the host's.
    /// </summary>
    /// <exception cref="ArgumentOutOfRangeException">The value is outside that range.</exception>
    public int? OomScoreAdjustment
    {
        get;
        set => field = InRange(value, -1000, 1000);
    }

    /// <summary>The directory of an existing cgroup v2 for the child to join. Null means the host's cgroup.</summary>
    public string? Cgroup { get; set; }

    /// <summary>
    /// Whether the pty becomes the child's controlling terminal: true by default. If false, it is only the child's
    /// stdin, stdout and stderr, and another session can take it with TIOCSCTTY.
    /// </summary>
    public bool UseControllingTerminal { get; set; } = true;

    /// <summary>
    /// Whether to kill every descendant of the child when the <see cref="PtyProcess"/> is disposed or the host dies,
    /// even of SIGKILL. That includes processes under nohup, and daemons that fork twice and call setsid. It takes one
    /// helper process and no privilege. It cannot kill a descendant that has changed to another user, as through sudo.
    /// </summary>
    public bool ContainDescendants { get; set; }

    /// <summary>
    /// Whether reading <see cref="PtyProcess.Stream"/> also replies to terminal queries, such as that for the cursor
    /// position. The bytes that you read are the same. Leave it off if a real terminal gets the output and replies.
    /// </summary>
    public bool AnswerQueries
    {
        get => QueryAnswerer is not null;
        // Only this setter refers to the emulator, so trimming removes that from a program that never sets it.
        set => QueryAnswerer = value ? static (terminal, output) => PtyInput.Of(terminal).Answer(output) : null;
    }

    /// <summary>
    /// Files, pipes and sockets for the child, by the file descriptor number that each has there. 0, 1 and 2 replace
    /// the pty as stdin, stdout and stderr; it remains the controlling terminal. You still own the handles. Writes to a
    /// file are appended.
    /// </summary>
    public IDictionary<int, SafeHandle> Descriptors { get; private set; } = new Dictionary<int, SafeHandle>();

    /// <summary>
    /// What <c>RunAsync</c> types, followed by EOF. Each line waits until the program reads, so it also reaches a password
    /// prompt. "\n", "\r\n" and "\r" are each one Enter, and the pty echoes the text. Null means EOF alone. Every other
    /// way to start refuses it.
    /// </summary>
    public string? Input { get; set; }

    /// <summary>
    /// How long the program may run. Past it, its tree is stopped as by <see cref="PtyProcess.StopAsync"/>, with
    /// <see cref="StopSignal"/> and <see cref="GracePeriod"/>, and <c>TimedOut</c> is true. Null means no limit.
    /// </summary>
    /// <exception cref="ArgumentOutOfRangeException">The value is negative and not infinite.</exception>
    public TimeSpan? Timeout
    {
        get;
        set => field = value is { } limit ? Deadline.Validate(limit) : null;
    }

    /// <summary>
    /// How long the program gets to clean up before it is killed: 2 s by default. It follows the <see cref="StopSignal"/>,
    /// and the hang-up of a disposal. Zero means SIGKILL at once.
    /// </summary>
    /// <exception cref="ArgumentOutOfRangeException">The value is negative and not infinite.</exception>
    public TimeSpan GracePeriod
    {
        get;
        set => field = Deadline.Validate(value);
    } = DefaultGracePeriod;

    /// <summary>
    /// What asks the program to exit when <see cref="Timeout"/> passes, and when <c>RunAsync</c> is cancelled or fails:
    /// SIGTERM by default.
    /// </summary>
    /// <exception cref="ArgumentOutOfRangeException">The number is not from 1 to 64.</exception>
    public Signal StopSignal
    {
        get;
        set => field = PtyProcess.Validate(value);
    } = Signal.SIGTERM;

    /// <summary>
    /// The most bytes that <c>RunAsync</c> collects: 256 MiB by default. Past it, the program is stopped and the call throws
    /// <see cref="PtyRunException"/>. With a callback for lines, only the result's oldest output is dropped. Every other
    /// way to start refuses it.
    /// </summary>
    /// <exception cref="ArgumentOutOfRangeException">The value is negative.</exception>
    public int OutputLimit
    {
        get => outputLimit ?? 256 << 20;
        set
        {
            ArgumentOutOfRangeException.ThrowIfNegative(value);
            outputLimit = value;
        }
    }

    internal bool HasLimits => limits is { Count: > 0 };

    internal bool HasGroups => groups is { Count: > 0 };

    internal ChildEnvironment Variables { get; private set; }

    internal Action<PtyPair, ReadOnlySpan<byte>>? QueryAnswerer { get; private set; }

    /// <summary>A copy that shares no collection, with other arguments.</summary>
    internal PtyStartInfo Copy(IEnumerable<string> arguments)
    {
        var copy = (PtyStartInfo)MemberwiseClone();
        copy.Arguments = [.. arguments];
        copy.Variables = Variables.Copy();
        copy.limits = HasLimits ? new(Limits) : null;
        copy.groups = HasGroups ? [.. SupplementaryGroupIds] : null;
        copy.Descriptors = new Dictionary<int, SafeHandle>(Descriptors);
        return copy;
    }

    internal void ThrowIfOnlyForRunning(string parameter = "startInfo")
    {
        if (Input is not null)
        {
            throw new ArgumentException(
                "Only PtyProcess.RunAsync types Input. Use that, or type at the program once it has started.",
                parameter
            );
        }

        if (outputLimit is not null)
        {
            throw new ArgumentException(
                "Only PtyProcess.RunAsync collects output up to OutputLimit. A ShellSession has an OutputLimit of its own.",
                parameter
            );
        }
    }

    private static int? InRange(int? value, int lowest, int highest, [CallerMemberName] string name = "") =>
        value < lowest || value > highest
            ? throw new ArgumentOutOfRangeException(name, value, $"{name} must be from {lowest} to {highest}.")
            : value;
}

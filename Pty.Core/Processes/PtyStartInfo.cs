using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Pty.Core.Input;
using Pty.Core.IO;
using Pty.Core.Processes;

namespace Pty.Core;

/// <summary>Describes a program to start. Starting does not change it, so it can be used again.</summary>
public sealed class PtyStartInfo
{
    private Dictionary<int, SafeHandle>? descriptors;
    private List<uint>? groups;
    private Dictionary<ResourceKind, ResourceLimit>? limits;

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
        Environment = HostEnvironment.ForNewTerminal();
        InheritedDirectory = Environment.TryGetValue(PwdVariable.Name, out string? directory) ? directory : null;
    }

    private PtyStartInfo(PtyStartInfo other, IEnumerable<string> arguments)
    {
        FileName = other.FileName;
        Arguments = [.. arguments];
        Argv0 = other.Argv0;
        WorkingDirectory = other.WorkingDirectory;
        Environment = new Dictionary<string, string>(other.Environment);
        InheritedDirectory = other.InheritedDirectory;
        UserId = other.UserId;
        UserName = other.UserName;
        Umask = other.Umask;
        limits = other.HasLimits ? new(other.Limits) : null;
        Nice = other.Nice;
        OomScoreAdjustment = other.OomScoreAdjustment;
        Cgroup = other.Cgroup;
        UseControllingTerminal = other.UseControllingTerminal;
        ContainDescendants = other.ContainDescendants;
        GroupId = other.GroupId;
        groups = other.HasGroups ? new(other.SupplementaryGroupIds) : null;
        Terminal = other.Terminal;
        descriptors = other.HasDescriptors ? new(other.Descriptors) : null;
    }

    /// <summary>The program. A relative path starts from <see cref="WorkingDirectory"/>.</summary>
    public string FileName { get; }

    /// <summary>The arguments that follow the program's name.</summary>
    public IList<string> Arguments { get; }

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
    /// <c>PWD</c> is set to the child's working directory; one that you set is kept.
    /// </summary>
    public IDictionary<string, string> Environment { get; }

    /// <summary>How to open the child's terminal.</summary>
    public PtyOptions Terminal
    {
        get;
        set => field = value ?? throw new ArgumentNullException(nameof(value));
    } = PtyOptions.Default;

    /// <summary>
    /// The user to run as, by name, as login(1) would: with that user's uid, primary group and supplementary groups.
    /// It also sets <c>HOME</c>, <c>USER</c>, <c>LOGNAME</c> and <c>SHELL</c>, unless you gave them values other than
    /// the host's. <see cref="GroupId"/> and <see cref="SupplementaryGroupIds"/> override the groups.
    /// </summary>
    public string? UserName { get; set; }

    /// <summary>
    /// The user to run as, by number. Null means the host's. Unlike <see cref="UserName"/>, it sets no environment
    /// variable. This user also owns the slave, unless you start the child on a pty of your own.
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
    /// The child's nice value, from -20 to 19. It is absolute, not an increment. Null means the host's.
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
        get => AddQueryReplies is not null;
        // Only this setter refers to the emulator, so trimming removes that from a program that never sets it.
        set => AddQueryReplies = value ? static stream => new QueryReplyingStream(stream) : null;
    }

    /// <summary>
    /// Files, pipes and sockets for the child, by the file descriptor number that each has there. 0, 1 and 2 replace
    /// the pty as stdin, stdout and stderr; it remains the controlling terminal. You still own the handles. Writes to a
    /// file are appended.
    /// </summary>
    public IDictionary<int, SafeHandle> Descriptors => descriptors ??= [];

    /// <summary>
    /// What <see cref="PtyProcess.RunAsync"/> types, followed by EOF. Each line waits until the program reads, so it
    /// also reaches a password prompt. "\n", "\r\n" and "\r" are each one Enter, and the pty echoes the text. Any
    /// value, even "", also disables pagers. Null means that nothing is typed.
    /// </summary>
    public string? Input { get; set; }

    /// <summary>
    /// How long <see cref="PtyProcess.RunAsync"/> lets the program run. Past it, everything on the terminal is killed
    /// and the call returns what it has, with <see cref="PtyResult.TimedOut"/>. Null means no limit.
    /// </summary>
    /// <exception cref="ArgumentOutOfRangeException">The value is negative and not infinite.</exception>
    public TimeSpan? Timeout
    {
        get;
        set => field = value is { } limit ? Deadline.Validate(limit) : null;
    }

    /// <summary>
    /// How long the program gets to clean up when <see cref="PtyProcess.RunAsync"/> times out or is cancelled. Above
    /// zero, it is stopped as by <see cref="PtyProcess.StopAsync"/> with SIGTERM. Zero, the default, means SIGKILL at
    /// once.
    /// </summary>
    /// <exception cref="ArgumentOutOfRangeException">The value is negative and not infinite.</exception>
    public TimeSpan GracePeriod
    {
        get;
        set => field = Deadline.Validate(value);
    }

    /// <summary>
    /// The most bytes that <see cref="PtyProcess.RunAsync"/> collects: 256 MiB by default. Past it, the child is killed
    /// and the call throws.
    /// </summary>
    /// <exception cref="ArgumentOutOfRangeException">The value is negative.</exception>
    public int OutputLimit
    {
        get;
        set
        {
            ArgumentOutOfRangeException.ThrowIfNegative(value);
            field = value;
        }
    } = 256 << 20;

    /// <summary>The string object that <see cref="Environment"/> got as the host's PWD.</summary>
    internal string? InheritedDirectory { get; }

    internal Func<PtyStream, PtyStream>? AddQueryReplies { get; private set; }

    internal bool HasLimits => limits is { Count: > 0 };

    internal bool HasGroups => groups is { Count: > 0 };

    internal bool HasDescriptors => descriptors is { Count: > 0 };

    /// <summary>A copy of all that starting reads, with other arguments.</summary>
    internal PtyStartInfo Copy(IEnumerable<string> arguments) => new(this, arguments);

    private static int? InRange(int? value, int lowest, int highest, [CallerMemberName] string name = "") =>
        value < lowest || value > highest
            ? throw new ArgumentOutOfRangeException(name, value, $"{name} must be from {lowest} to {highest}.")
            : value;
}

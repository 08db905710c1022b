using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;
using Pty.Core.Processes;

namespace Pty.Core;

/// <summary>What to run and how. Starting reads it and does not change it, so it can be used again.</summary>
public sealed class PtyStartInfo
{
    private Dictionary<int, SafeHandle>? descriptors;
    private List<uint>? groups;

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
        InheritedDirectory = Environment.TryGetValue(DirectoryVariable.Name, out string? directory) ? directory : null;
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
        GroupId = other.GroupId;
        groups = other.HasGroups ? new(other.SupplementaryGroupIds) : null;
        Terminal = other.Terminal;
        StandardError = other.StandardError;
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

    /// <summary>The child's directory. Null or empty means the host's.</summary>
    public string? WorkingDirectory { get; set; }

    /// <summary>
    /// The child's whole environment. It starts as a copy of the host's, with <c>TERM=xterm-256color</c> and without
    /// <c>COLUMNS</c>, <c>LINES</c> and the other variables that describe the host's own terminal. An inherited
    /// <c>PWD</c> is made to name the child's directory; one that you set stays.
    /// </summary>
    public IDictionary<string, string> Environment { get; }

    /// <summary>How to open the child's terminal.</summary>
    public PtyOptions Terminal
    {
        get;
        set => field = value ?? throw new ArgumentNullException(nameof(value));
    } = PtyOptions.Default;

    /// <summary>
    /// The user to run as, who also owns the slave. Null means the host's. HOME and USER are yours to set.
    /// </summary>
    public uint? UserId { get; set; }

    /// <summary>
    /// The group to run as. Null means the host's; after a change of user it means that user's primary group,
    /// or 65534 (nogroup) for a user with no account.
    /// </summary>
    public uint? GroupId { get; set; }

    /// <summary>The supplementary groups. Empty means the host's, or none after a change of user.</summary>
    public IList<uint> SupplementaryGroupIds => groups ??= [];

    /// <summary>
    /// Where the child's standard error goes. Null means the terminal. The handle stays yours to close.
    /// What the child writes to a file is added at its end.
    /// </summary>
    public SafeFileHandle? StandardError { get; set; }

    /// <summary>
    /// Files, pipes and sockets for the child, by the number that each is to have there. 0 to 2 replace the terminal,
    /// which remains the controlling one. The handles stay yours to close. What the child writes to a file is added at
    /// its end.
    /// </summary>
    public IDictionary<int, SafeHandle> Descriptors => descriptors ??= [];

    /// <summary>
    /// What <see cref="PtyProcess.RunAsync"/> types, followed by the end of the input. Each line waits until the
    /// program reads, so it reaches a password prompt too. "\n", "\r\n" and "\r" are each one Enter, and the terminal
    /// echoes it. Any value, even "", also turns pagers off. Null means that nothing is typed.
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
        set => field = value is { } limit ? Deadline.Checked(limit) : null;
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

    /// <summary>The very string that <see cref="Environment"/> got as the host's PWD.</summary>
    internal string? InheritedDirectory { get; }

    internal bool HasGroups => groups is { Count: > 0 };

    internal bool HasDescriptors => descriptors is { Count: > 0 };

    /// <summary>A copy of all that starting reads, with other arguments.</summary>
    internal PtyStartInfo Copy(IEnumerable<string> arguments) => new(this, arguments);
}

using System.Globalization;

namespace Pty.Core.Interop;

/// <summary>What /proc/PID/stat says of a process, or of a thread.</summary>
internal sealed class ProcessStat
{
    // The fields are numbered from 1, as in proc(5). These are the ones after the name.
    private const int FirstField = 3;

    // PF_EXITING and PF_FORKNOEXEC, which are in no public header.
    private const int ExitingFlag = 4;
    private const int ForkedFlag = 0x40;

    private readonly string[] fields;

    public ProcessStat(string line)
    {
        // The name is in parentheses and may itself hold spaces and parentheses.
        int nameStart = line.IndexOf('(');
        int nameEnd = line.LastIndexOf(')');
        Pid = int.Parse(line.AsSpan(0, nameStart), CultureInfo.InvariantCulture);
        Name = line[(nameStart + 1)..nameEnd];
        fields = line[(nameEnd + 2)..].Split(' ');
    }

    public int Pid { get; }

    public string Name { get; }

    public char State => fields[0][0];

    /// <summary>A process whose main thread alone has exited is in state Z too, and is alive.</summary>
    public bool IsZombie => State is 'Z' or 'X' && Field(20) <= 1;

    public bool IsExiting => IsZombie || (Field(9) & ExitingFlag) != 0;

    /// <summary>Whether it has called execve since its fork.</summary>
    public bool HasExecuted => (Field(9) & ForkedFlag) == 0;

    public int Parent => (int)Field(4);

    public int Group => (int)Field(5);

    public int Session => (int)Field(6);

    /// <summary>The device number of its controlling terminal, or 0.</summary>
    public ulong Terminal => (uint)Field(7);

    /// <summary>That terminal's foreground process group.</summary>
    public int ForegroundGroup => (int)Field(8);

    /// <summary>The page faults of the children that it has reaped, and so a number that grows with each.</summary>
    public long ChildFaults => Field(11);

    /// <summary>How long it has run in the kernel.</summary>
    public long SystemTicks => Field(15);

    /// <summary>On the clock of <see cref="ProcFs.NowTicks"/>.</summary>
    public long StartTicks => Field(22);

    /// <summary>Tells it from a later process with the same pid.</summary>
    public (int Pid, long StartTicks) Identity => (Pid, StartTicks);

    /// <summary>
    /// A zombie's status as waitpid(2) would give it, or null if it is hidden. The kernel shows 0 to a reader that may
    /// not inspect the process, so 0 counts only if the wchan field, which it hides in the same way, is set.
    /// </summary>
    public int? ZombieStatus
    {
        get
        {
            const int ExitCode = 52;
            bool isShown =
                IsZombie
                && fields.Length > ExitCode - FirstField
                && (Field(ExitCode) != 0 || fields[35 - FirstField] != "0");
            return isShown ? (int)Field(ExitCode) : null;
        }
    }

    // These two are for signals below 32.
    public bool Ignores(int signal) => ((Field(33) >> (signal - 1)) & 1) != 0;

    public bool Catches(int signal) => ((Field(34) >> (signal - 1)) & 1) != 0;

    private long Field(int number) => long.Parse(fields[number - FirstField], CultureInfo.InvariantCulture);
}

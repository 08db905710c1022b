using System.Runtime.InteropServices;

namespace Pty.Core.Interop;

/// <summary>Mirrors <c>enum spawn_step</c> in Native/shim.h.</summary>
internal enum SpawnStep
{
    None,
    Pipe,
    Supervisor,
    Clone,
    Signals,
    Session,
    Terminal,
    Descriptors,
    Cgroup,
    OomScore,
    Limit,
    Nice,
    Umask,
    Groups,
    Group,
    User,
    Directory,
    Find,
    Execute,
}

[StructLayout(LayoutKind.Sequential)]
internal struct SpawnFailure
{
    public SpawnStep step;
    public int error;
    public int index;
}

[StructLayout(LayoutKind.Sequential)]
internal struct DescriptorMapping
{
    public int source;
    public int target;
}

[StructLayout(LayoutKind.Sequential)]
internal struct LimitSetting
{
    public ulong soft;
    public ulong hard;
    public int resource;
}

[StructLayout(LayoutKind.Sequential)]
internal struct SupervisorReport
{
    public Siginfo info;
    public Rusage usage;
}

[StructLayout(LayoutKind.Sequential)]
internal struct SpawnRequest
{
    public nint paths;
    public nint argv;
    public nint envp;
    public nint directory;
    public nint groups;
    public nint mappings;
    public nint supervisor_stack;
    public nint cgroup;
    public nint oom_score_adj;
    public nint autogroup_nice;
    public nint limits;
    public int limit_count;
    public int umask;
    public int nice;
    public int contains_descendants;
    public int is_job;
    public int group_count;
    public int mapping_count;
    public uint user;
    public uint group;
    public int terminal;
    public int copy_limit;
    public int pid;
    public int pidfd;
    public int supervisor;
    public int supervisor_socket;
    public SpawnFailure failure;
}

/// <summary>The entry points of the C shim.</summary>
internal static unsafe partial class Shim
{
    public const string FileName = "libptycore.so";
    public const int SUPERVISOR_STACK_SIZE = 32768;
    public const int KEEP_NICE = int.MinValue;
    public const byte COMMAND_RELEASE = 1;
    public const byte COMMAND_KILL = 2;

    /// <summary>
    /// Completes <paramref name="request"/> with its arrays, and carries it out. Null keeps the host's groups.
    /// </summary>
    public static void Spawn(
        ref SpawnRequest request,
        DescriptorMapping[] mappings,
        LimitSetting[] limits,
        uint[]? groups
    )
    {
        fixed (LimitSetting* limitList = limits)
        fixed (DescriptorMapping* mappingList = mappings)
        fixed (uint* groupList = groups)
        {
            request.mappings = (nint)mappingList;
            request.mapping_count = mappings.Length;
            request.limits = (nint)limitList;
            request.limit_count = limits.Length;
            request.groups = (nint)groupList;
            request.group_count = groups?.Length ?? -1;
            ptycore_spawn(ref request);
        }
    }

    /// <summary>The entry of the host's native environment that .NET has decoded as this text, or a null pointer.</summary>
    public static nint FindInEnvironment(string decoded)
    {
        for (nint* entry = ptycore_environ(); entry is not null && *entry != 0; entry++)
        {
            if (Marshal.PtrToStringUTF8(*entry) == decoded)
            {
                return *entry;
            }
        }

        return 0;
    }

    [LibraryImport("libptycore")]
    private static partial nint* ptycore_environ();

    [LibraryImport("libptycore")]
    private static partial void ptycore_spawn(ref SpawnRequest request);
}

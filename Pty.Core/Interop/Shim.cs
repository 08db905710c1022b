using System.Runtime.InteropServices;

namespace Pty.Core.Interop;

/// <summary>Mirrors <c>enum spawn_step</c> in Native/shim.h.</summary>
internal enum SpawnStep
{
    None,
    Pipe,
    Keeper,
    Clone,
    Signals,
    Session,
    Terminal,
    Descriptors,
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
    public int path_index;
}

[StructLayout(LayoutKind.Sequential)]
internal struct DescriptorMapping
{
    public int source;
    public int target;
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
    public nint keeper_stack;
    public int group_count;
    public int mapping_count;
    public uint user;
    public uint group;
    public int terminal;
    public int copy_limit;
    public int pid;
    public int pidfd;
    public int keeper;
    public int keeper_socket;
    public SpawnFailure failure;
}

/// <summary>The one entry point of the C shim.</summary>
internal static unsafe partial class Shim
{
    public const string FileName = "libptycore.so";
    public const int KEEPER_STACK_SIZE = 32768;

    /// <summary>
    /// Completes <paramref name="request"/> with the mappings and the host's or the given groups, and carries it out.
    /// </summary>
    public static void Spawn(ref SpawnRequest request, DescriptorMapping[] mappings, uint[]? groups)
    {
        fixed (DescriptorMapping* mappingList = mappings)
        fixed (uint* groupList = groups)
        {
            request.mappings = (nint)mappingList;
            request.mapping_count = mappings.Length;
            request.groups = (nint)groupList;
            request.group_count = groups?.Length ?? -1;
            ptycore_spawn(ref request);
        }
    }

    [LibraryImport("libptycore")]
    private static partial void ptycore_spawn(ref SpawnRequest request);
}

using System.Runtime.InteropServices;

namespace Pty.Core.Interop;

/// <summary>Mirrors <c>enum spawn_step</c> in Native/spawn.c.</summary>
internal enum SpawnStep
{
    None,
    Pipe,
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
    public int error, path_index;
}

[StructLayout(LayoutKind.Sequential)]
internal struct SpawnRequest
{
    public nint paths, argv, envp, directory, groups;
    public int group_count;
    public uint user, group;
    public int terminal, standard_error, copy_limit, pid, pidfd;
    public SpawnFailure failure;
}

/// <summary>The one entry point of the C shim.</summary>
internal static unsafe partial class Shim
{
    public const string FileName = "libptycore.so";

    /// <summary>Completes <paramref name="request"/> with the host's or the given groups, and carries it out.</summary>
    public static void Spawn(ref SpawnRequest request, uint[]? groups)
    {
        fixed (uint* groupList = groups)
        {
            request.groups = (nint)groupList;
            request.group_count = groups?.Length ?? -1;
            ptycore_spawn(ref request);
        }
    }

    [LibraryImport("libptycore")]
    private static partial void ptycore_spawn(ref SpawnRequest request);
}

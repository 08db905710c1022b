using Pty.Core.Interop;

namespace Pty.Core.Processes;

/// <summary>The library's one implementation of spawning.</summary>
internal static class Spawner
{
    private static readonly Lock IdentityChange = new();

    /// <summary>Returns the child once it is executing, or throws and leaves no descriptor or zombie.</summary>
    public static ProcessHandle Spawn(Launch launch, int slave, int standardError)
    {
        using var paths = new NativeStrings(launch.Paths);
        using var argv = new NativeStrings(launch.Argv);
        using var envp = new NativeStrings(launch.Envp);
        using var directory = new NativeStrings(launch.Directory is null ? [] : [launch.Directory]);
        var request = new SpawnRequest
        {
            paths = paths.Table,
            argv = argv.Table,
            envp = envp.Table,
            directory = directory.First,
            user = launch.Identity.User ?? Files.KeepId,
            group = launch.Identity.Group ?? Files.KeepId,
            terminal = slave,
            standard_error = standardError,
            copy_limit = LowDescriptors.CopyLimit(slave),
        };

        try
        {
            Run(ref request, launch.Identity);
        }
        catch (Exception e) when (e is DllNotFoundException or EntryPointNotFoundException or BadImageFormatException)
        {
            throw SpawnErrors.ShimUnusable(launch, e);
        }

        if (request.failure.step == SpawnStep.None)
        {
            return ProcessHandle.ForChild(request.pid, request.pidfd);
        }

        if (request.pid > 0)
        {
            using var failed = ProcessHandle.ForChild(request.pid, request.pidfd);
            if (request.failure.step == SpawnStep.Pipe)
            {
                // Its report could not be read, so it may be running. Any other failed child is exiting by itself.
                failed.Signal((int)Signal.SIGKILL);
            }

            failed.Reap(block: true);
        }

        throw SpawnErrors.Describe(launch, request.failure);
    }

    private static void Run(ref SpawnRequest request, Identity identity)
    {
        if (identity == default)
        {
            Shim.Spawn(ref request, groups: null);
            return;
        }

        // When a process changes identity the kernel marks its memory undumpable, and until exec that memory is the
        // host's: the host would lose core dumps and debuggers. The mark is also what keeps the new user from tracing
        // the child, so it is lifted only while no other such child exists.
        lock (IdentityChange)
        {
            bool wasDumpable = Self.IsDumpable;
            Shim.Spawn(ref request, identity.Groups);
            if (wasDumpable)
            {
                Self.MakeDumpable();
            }
        }
    }
}

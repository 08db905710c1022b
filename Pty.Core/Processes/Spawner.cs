using Pty.Core.Interop;

namespace Pty.Core.Processes;

/// <summary>The library's one implementation of spawning.</summary>
internal static class Spawner
{
    private static readonly Lock IdentityChange = new();

    /// <summary>Returns the child once it is executing, or throws and leaves no descriptor or zombie.</summary>
    /// <param name="launch">What to run.</param>
    /// <param name="slave">Its controlling terminal.</param>
    /// <param name="descriptors">What it gets beside or in place of that.</param>
    /// <param name="useKeeper">Whether to put a keeper between. If not, the child is the host's own.</param>
    public static ProcessHandle Spawn(
        Launch launch,
        int slave,
        ChildDescriptors? descriptors = null,
        bool useKeeper = false
    )
    {
        using var paths = new NativeStrings(launch.Paths);
        using var argv = new NativeStrings(launch.Argv);
        using var envp = new NativeStrings(launch.Envp);
        using var directory = new NativeStrings(launch.Directory is null ? [] : [launch.Directory]);
        nint keeperStack = useKeeper ? Keeper.AllocateStack() : 0;
        var request = new SpawnRequest
        {
            paths = paths.Table,
            argv = argv.Table,
            envp = envp.Table,
            directory = directory.First,
            keeper_stack = keeperStack,
            user = launch.Identity.User ?? Files.KeepId,
            group = launch.Identity.Group ?? Files.KeepId,
            terminal = slave,
            copy_limit = LowDescriptors.CopyLimit(slave),
        };

        try
        {
            Run(ref request, ChildDescriptors.Map(descriptors, slave), launch.Identity);
        }
        catch (Exception e) when (e is DllNotFoundException or EntryPointNotFoundException or BadImageFormatException)
        {
            throw SpawnErrors.ShimUnusable(launch, e);
        }
        finally
        {
            if (useKeeper && request.keeper <= 0)
            {
                Keeper.FreeStack(keeperStack);
            }
        }

        Keeper? keeper =
            request.keeper > 0
                ? new Keeper(ProcessHandle.ForKeeper(request.keeper), request.keeper_socket, keeperStack)
                : null;
        ProcessHandle? child = null;
        if (request.pid > 0)
        {
            child = keeper is null
                ? ProcessHandle.ForChild(request.pid, request.pidfd)
                : ProcessHandle.ForKept(request.pid, keeper);
        }
        if (request.failure.step == SpawnStep.None)
        {
            return child!;
        }

        CleanUp(child, keeper, request.failure.step);
        throw SpawnErrors.Describe(launch, request.failure);
    }

    private static void CleanUp(ProcessHandle? child, Keeper? keeper, SpawnStep failed)
    {
        if (child is null)
        {
            keeper?.TryFinish(block: true);
            keeper?.Dispose();
            return;
        }

        // After a failure outside the child, it may be running. Any other failed child is exiting by itself.
        if (failed is SpawnStep.Pipe or SpawnStep.Keeper)
        {
            child.Signal((int)Signal.SIGKILL);
        }

        child.Reap(block: true);
        child.Dispose();
    }

    private static void Run(ref SpawnRequest request, DescriptorMapping[] mappings, Identity identity)
    {
        if (identity.IsTheHosts)
        {
            Shim.Spawn(ref request, mappings, groups: null);
            return;
        }

        // When a process changes identity the kernel marks its memory undumpable, and until exec that memory is the
        // host's: the host would lose core dumps and debuggers. The mark is also what keeps the new user from tracing
        // the child, so it is lifted only while no other such child exists.
        lock (IdentityChange)
        {
            bool wasDumpable = Self.IsDumpable;
            Shim.Spawn(ref request, mappings, identity.Groups);
            if (wasDumpable)
            {
                Self.MakeDumpable();
            }
        }
    }
}

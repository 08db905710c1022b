using System.Globalization;
using Pty.Core.Interop;

namespace Pty.Core.Processes;

/// <summary>Starts every child, through the C shim.</summary>
internal static class Spawner
{
    private static readonly Lock CredentialsChange = new();

    /// <summary>Returns the child once it is executing, or throws and leaves no file descriptor or zombie.</summary>
    /// <param name="parameters">What to run.</param>
    /// <param name="slave">Its controlling terminal.</param>
    /// <param name="descriptors">Its other file descriptors, if any.</param>
    /// <param name="useSupervisor">
    /// Whether a <see cref="Supervisor"/> becomes the child's parent, in place of the host.
    /// </param>
    public static ProcessHandle Spawn(
        SpawnParameters parameters,
        int slave,
        ChildDescriptors? descriptors = null,
        bool useSupervisor = false
    ) =>
        useSupervisor || SpawningThread.IsCurrentPermanent
            ? SpawnHere(parameters, slave, descriptors, useSupervisor)
            : SpawningThread.Run(() => SpawnHere(parameters, slave, descriptors, useSupervisor), parameters.File);

    private static ProcessHandle SpawnHere(
        SpawnParameters parameters,
        int slave,
        ChildDescriptors? descriptors,
        bool useSupervisor
    )
    {
        using var paths = new NativeStrings(parameters.Paths);
        using var argv = new NativeStrings(parameters.Argv);
        using var envp = new NativeStrings(parameters.Envp);
        using var directory = new NativeStrings(parameters.Directory is null ? [] : [parameters.Directory]);
        ResourceSettings resources = parameters.Resources;
        using var cgroup = new NativeStrings(resources.Cgroup is null ? [] : [resources.Cgroup]);
        using var oomScore = InDecimal(resources.OomScoreAdjustment);
        using var autogroupNice = InDecimal(
            resources.Nice is not (null or 0) && ProcFs.HasAutogroups ? resources.Nice : null
        );
        nint supervisorStack = useSupervisor ? Supervisor.AllocateStack() : 0;
        var request = new SpawnRequest
        {
            paths = paths.Table,
            argv = argv.Table,
            envp = envp.Table,
            directory = directory.First,
            supervisor_stack = supervisorStack,
            user = parameters.Credentials.User ?? Files.UnchangedId,
            group = parameters.Credentials.Group ?? Files.UnchangedId,
            cgroup = cgroup.First,
            autogroup_nice = autogroupNice.First,
            oom_score_adj = oomScore.First,
            umask = (int?)resources.Umask ?? -1,
            nice = resources.Nice ?? Shim.KEEP_NICE,
            contains_descendants = parameters.ContainsDescendants ? 1 : 0,
            is_job = parameters.IsJob ? 1 : 0,
            terminal = parameters.UsesControllingTerminal ? slave : -1,
            copy_limit = ReservedFdRange.CopyLimit(slave),
        };

        try
        {
            RestoreInheritedBytes(parameters.Envp, envp);
            Run(ref request, ChildDescriptors.Map(descriptors, slave), resources.Limits, parameters.Credentials);
        }
        catch (Exception e) when (e is DllNotFoundException or EntryPointNotFoundException or BadImageFormatException)
        {
            throw SpawnErrors.ShimUnusable(parameters, e);
        }
        finally
        {
            if (useSupervisor && request.supervisor <= 0)
            {
                Supervisor.FreeStack(supervisorStack);
            }
        }

        Supervisor? supervisor =
            request.supervisor > 0
                ? new Supervisor(
                    ProcessHandle.ForSupervisor(request.supervisor),
                    request.supervisor_socket,
                    supervisorStack
                )
                {
                    LeadsSession = request.is_job != 0,
                }
                : null;
        ProcessHandle? child = null;
        if (request.pid > 0)
        {
            child = supervisor is null
                ? ProcessHandle.ForChild(request.pid, request.pidfd)
                : ProcessHandle.ForSupervised(request.pid, supervisor);
        }
        if (request.failure.step == SpawnStep.None)
        {
            return child!;
        }

        CleanUp(child, supervisor, request.failure.step);
        throw SpawnErrors.Describe(parameters, request.failure);
    }

    private static NativeStrings InDecimal(int? number) =>
        new(number is { } value ? (string[])[value.ToString(CultureInfo.InvariantCulture)] : []);

    /// <summary>.NET decodes the bytes of a variable that are not UTF-8 as U+FFFD.</summary>
    private static void RestoreInheritedBytes(string[] entries, NativeStrings envp)
    {
        for (int i = 0; i < entries.Length; i++)
        {
            if (entries[i].Contains('\ufffd') && Shim.FindInEnvironment(entries[i]) is not 0 and nint original)
            {
                envp.Replace(i, original);
            }
        }
    }

    private static void CleanUp(ProcessHandle? child, Supervisor? supervisor, SpawnStep failed)
    {
        // After a failure outside the child, it may be running. Any other failed child is exiting by itself.
        if (failed is SpawnStep.Pipe or SpawnStep.Supervisor)
        {
            child?.Signal((int)Signal.SIGKILL);
        }

        child?.Reap(block: true);
        ((IDisposable?)child ?? supervisor)?.Dispose();

        supervisor?.Disconnect();
        supervisor?.Process.Reap(block: true);
        supervisor?.Dispose();
    }

    private static void Run(
        ref SpawnRequest request,
        DescriptorMapping[] mappings,
        LimitSetting[] limits,
        Credentials credentials
    )
    {
        if (credentials.IsUnchanged && request is { oom_score_adj: 0, autogroup_nice: 0 })
        {
            Shim.Spawn(ref request, mappings, limits, groups: null);
            return;
        }

        // When a process changes identity the kernel marks its memory undumpable, and until exec that memory is the
        // host's: the host would lose core dumps and debuggers. The mark is also what keeps the new user from tracing
        // the child, so it is lifted only while no other such child exists. The mark also decides who owns the
        // files in /proc/self that a child writes its scores to.
        lock (CredentialsChange)
        {
            bool wasDumpable = CurrentProcess.IsDumpable;
            Shim.Spawn(ref request, mappings, limits, credentials.Groups);
            if (wasDumpable)
            {
                CurrentProcess.MakeDumpable();
            }
        }
    }
}

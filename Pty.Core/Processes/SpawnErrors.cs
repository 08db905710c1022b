using System.Runtime.InteropServices;
using Pty.Core.Interop;

namespace Pty.Core.Processes;

/// <summary>Turns a failed step and its errno into a message that names the cause and the remedy.</summary>
internal static class SpawnErrors
{
    public static PtyException Describe(SpawnParameters parameters, SpawnFailure failure)
    {
        int errno = failure.error;
        string cause = PtyException.Explain(errno);
        string privilege = errno == Errno.EPERM ? ". That takes root, or CAP_SETUID and CAP_SETGID" : "";
        ResourceSettings resources = parameters.Resources;
        string reason = failure.step switch
        {
            SpawnStep.Pipe => $"cannot use a pipe to the child: {cause}",
            SpawnStep.Supervisor when parameters.ContainsDescendants =>
                $"cannot set up the process that contains its descendants: {cause}",
            SpawnStep.Supervisor => $"cannot set up the process that supervises it: {cause}",
            SpawnStep.Clone => $"cannot create a process: {cause}",
            SpawnStep.Signals => $"cannot reset its signals: {cause}",
            SpawnStep.Session => $"cannot start a session: {cause}",
            SpawnStep.Terminal when errno == Errno.EPERM =>
                "the terminal is still the controlling terminal of another session. "
                    + "Wait for the program that leads that session to end, or dispose it",
            SpawnStep.Terminal => $"cannot give it the controlling terminal: {cause}",
            SpawnStep.Descriptors => $"cannot set up its descriptors: {cause}",
            SpawnStep.Cgroup => $"cannot join the cgroup '{resources.Cgroup}': {cause}{CgroupHint(errno)}",
            SpawnStep.OomScore => $"cannot set OomScoreAdjustment to {resources.OomScoreAdjustment}: {cause}"
                + Hint("Lowering it takes CAP_SYS_RESOURCE"),
            SpawnStep.Limit =>
                $"cannot set the limit on {(ResourceKind)resources.Limits[failure.index].resource}: {cause}"
                    + Hint("Raising a hard limit takes CAP_SYS_RESOURCE, and OpenFiles cannot exceed fs.nr_open"),
            SpawnStep.Nice => $"cannot set Nice to {resources.Nice}: {cause}" + Hint("Lowering it takes CAP_SYS_NICE"),
            SpawnStep.Umask => $"cannot set its umask: {cause}",
            SpawnStep.Groups => $"cannot set its supplementary groups: {cause}{privilege}",
            SpawnStep.Group => $"cannot change to group {parameters.Credentials.Group}: {cause}{privilege}",
            SpawnStep.User => $"cannot change to user {parameters.Credentials.User}: {cause}{privilege}",
            SpawnStep.Directory => $"cannot enter the working directory '{parameters.Directory}': {cause}",
            SpawnStep.Find when parameters.SearchPath is not null =>
                $"not found in PATH ({parameters.SearchPath}){CommandLineHint(parameters)}",
            SpawnStep.Find => (errno == Errno.ENOENT ? "not found" : cause)
                + DirectoryHint(parameters)
                + CommandLineHint(parameters),
            _ => WhyNotExecuted(parameters, parameters.Paths[failure.index], errno),
        };

        // To a search, a directory of PATH that cannot be entered is just one more that lacks the program.
        bool searchFailed = failure.step == SpawnStep.Find && parameters.SearchPath is not null;
        return new PtyException($"Cannot start '{parameters.File}': {reason}.", searchFailed ? Errno.ENOENT : errno);

        string Hint(string whenRefused) => errno is Errno.EPERM or Errno.EACCES ? $". {whenRefused}" : "";
    }

    public static PtyException ShimUnusable(SpawnParameters parameters, Exception cause)
    {
        string native = $"runtimes/linux-{(Platform.IsArm64 ? "arm64" : "x64")}/native";
        string likely = cause switch
        {
            EntryPointNotFoundException => "it is from another version of Pty.Core",
            _ when File.Exists(Path.Join(AppContext.BaseDirectory, Shim.FileName)) =>
                "it is damaged, on a noexec mount, or built for another architecture than "
                    + RuntimeInformation.ProcessArchitecture,
            _ => $"it was not deployed with the program. It belongs in {AppContext.BaseDirectory}, "
                + $"or below it in {native}",
        };
        return new PtyException(
            $"Cannot start '{parameters.File}': cannot load {Shim.FileName}. Most likely {likely}.",
            errno: 0,
            cause
        );
    }

    private static string WhyNotExecuted(SpawnParameters parameters, string path, int errno) =>
        errno switch
        {
            Errno.ENOENT or Errno.ENOEXEC =>
                $"'{path}' {ExecFailureDiagnosis.Diagnose(Path.Combine(parameters.Directory ?? "", path), errno)}",
            Errno.EACCES when Directory.Exists(Path.Combine(parameters.Directory ?? "", path)) =>
                $"Permission denied: '{path}' is a directory",
            Errno.EACCES => $"Permission denied to execute '{path}'. Check its mode, and that its mount is not noexec",
            Errno.E2BIG => "Argument list too long. One argument or variable may take 128 KiB, "
                + "and all together a quarter of the stack limit (ulimit -s)",
            _ => $"cannot execute '{path}': {PtyException.Explain(errno)}",
        };

    private static string CgroupHint(int errno) =>
        errno switch
        {
            Errno.ENOENT => ". It must be an existing cgroup v2 directory",
            Errno.EACCES => ". The host must be able to write to cgroup.procs there and in the common ancestor",
            Errno.EBUSY => ". A cgroup that has controllers enabled for its children cannot hold processes",
            _ => "",
        };

    private static string DirectoryHint(SpawnParameters parameters) =>
        parameters.Directory is null || parameters.File.StartsWith('/')
            ? ""
            : $" (looking from '{parameters.Directory}')";

    private static string CommandLineHint(SpawnParameters parameters) =>
        parameters.File.Contains(' ') && parameters.Argv.Length == 1
            ? ". If that is a command line, pass each argument separately"
            : "";
}

using System.Runtime.InteropServices;
using Pty.Core.Interop;

namespace Pty.Core.Processes;

/// <summary>Turns a failed step and its errno into a message that a person can act on.</summary>
internal static class SpawnErrors
{
    public static PtyException Describe(Launch launch, SpawnFailure failure)
    {
        int errno = failure.error;
        string cause = PtyException.Explain(errno);
        string privilege = errno == Errno.EPERM ? ". That takes root, or CAP_SETUID and CAP_SETGID" : "";
        string reason = failure.step switch
        {
            SpawnStep.Pipe => $"cannot use a pipe to the child: {cause}",
            SpawnStep.Keeper => $"cannot set up the process that keeps its exit status: {cause}",
            SpawnStep.Clone => $"cannot create a process: {cause}",
            SpawnStep.Signals => $"cannot reset its signals: {cause}",
            SpawnStep.Session => $"cannot start a session: {cause}",
            SpawnStep.Terminal when errno == Errno.EPERM =>
                "the terminal is still the controlling terminal of another session. "
                    + "Wait for the program that leads that session to end, or dispose it",
            SpawnStep.Terminal => $"cannot give it the controlling terminal: {cause}",
            SpawnStep.Descriptors => $"cannot set up its descriptors: {cause}",
            SpawnStep.Groups => $"cannot set its supplementary groups: {cause}{privilege}",
            SpawnStep.Group => $"cannot change to group {launch.Identity.Group}: {cause}{privilege}",
            SpawnStep.User => $"cannot change to user {launch.Identity.User}: {cause}{privilege}",
            SpawnStep.Directory => $"cannot enter the working directory '{launch.Directory}': {cause}",
            SpawnStep.Find when launch.SearchPath is not null =>
                $"not found in PATH ({launch.SearchPath}){CommandLineHint(launch)}",
            SpawnStep.Find => (errno == Errno.ENOENT ? "not found" : cause) + Whence(launch) + CommandLineHint(launch),
            _ => WhyNotExecuted(launch, launch.Paths[failure.path_index], errno),
        };

        // To a search, a folder of PATH that cannot be entered is just one more that lacks the program.
        bool searchFailed = failure.step == SpawnStep.Find && launch.SearchPath is not null;
        return new PtyException($"Cannot start '{launch.File}': {reason}.", searchFailed ? Errno.ENOENT : errno);
    }

    public static PtyException ShimUnusable(Launch launch, Exception cause)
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
            $"Cannot start '{launch.File}': cannot load {Shim.FileName}. Most likely {likely}.",
            Errno.ELIBACC,
            cause
        );
    }

    private static string WhyNotExecuted(Launch launch, string path, int errno) =>
        errno switch
        {
            Errno.ENOENT or Errno.ENOEXEC =>
                $"'{path}' {ProgramFile.Diagnose(Path.Combine(launch.Directory ?? "", path), errno)}",
            Errno.EACCES when Directory.Exists(Path.Combine(launch.Directory ?? "", path)) =>
                $"Permission denied: '{path}' is a directory",
            Errno.EACCES => $"Permission denied to execute '{path}'. Check its mode, and that its mount is not noexec",
            Errno.E2BIG => "Argument list too long. One argument or variable may take 128 KiB, "
                + "and all together a quarter of the stack limit (ulimit -s)",
            _ => $"cannot execute '{path}': {PtyException.Explain(errno)}",
        };

    private static string Whence(Launch launch) =>
        launch.Directory is null || launch.File.StartsWith('/') ? "" : $" (looking from '{launch.Directory}')";

    private static string CommandLineHint(Launch launch) =>
        launch.File.Contains(' ') && launch.Argv.Length == 1
            ? ". If that is a command line, pass each argument separately"
            : "";
}

using Pty.Core.Processes;

namespace Pty.Core;

// Running a program to its end.
public sealed partial class PtyProcess
{
    /// <summary>Runs a program with the default options, as <see cref="RunAsync(PtyStartInfo, CancellationToken)"/> does.</summary>
    /// <inheritdoc cref="Start(string, IEnumerable{string})" path="/param"/>
    /// <exception cref="PtyException">It could not be started.</exception>
    /// <exception cref="PtyRunException">It printed more than 256 MiB, and was stopped.</exception>
    public static Task<PtyResult> RunAsync(string fileName, params IEnumerable<string> arguments) =>
        RunAsync(new PtyStartInfo(fileName, arguments));

    /// <summary>
    /// Runs a program as a shell would run a job, and collects its output. It gets <see cref="PtyStartInfo.Input"/> and then
    /// EOF, pagers are disabled, and terminal queries are answered. Its exit signals nobody. A background job that keeps the
    /// pty open is read until it is idle, for 250 ms or 1 MiB at most, and is left running.
    /// </summary>
    /// <param name="startInfo">What to run and how.</param>
    /// <param name="cancellationToken">Stops the program's tree as a time-out does, and then ends the call.</param>
    /// <exception cref="PtyException">It could not be started.</exception>
    /// <exception cref="PtyRunException">
    /// It printed more than <see cref="PtyStartInfo.OutputLimit"/>, and was stopped.
    /// </exception>
    /// <include file="Package/Examples.xml" path="*/RunAsync/*"/>
    public static Task<PtyResult> RunAsync(PtyStartInfo startInfo, CancellationToken cancellationToken = default) =>
        RunToExit.RunAsync(startInfo, onLine: null, cancellationToken);

    /// <summary>
    /// Runs a program as <see cref="RunAsync(PtyStartInfo, CancellationToken)"/> does, and passes on each line of its output
    /// as <see cref="ReadLinesAsync"/> would give it.
    /// </summary>
    /// <param name="startInfo">What to run and how.</param>
    /// <param name="onLine">
    /// Called on the thread pool, for one line at a time. A slow one slows the program down. One that throws stops the
    /// program, and the call fails with that exception.
    /// </param>
    /// <param name="cancellationToken">Stops the program's tree as a time-out does, and then ends the call.</param>
    /// <exception cref="PtyException">It could not be started.</exception>
    public static Task<PtyResult> RunAsync(
        PtyStartInfo startInfo,
        Action<PtyLine> onLine,
        CancellationToken cancellationToken = default
    )
    {
        ArgumentNullException.ThrowIfNull(onLine);
        return RunToExit.RunAsync(startInfo, onLine, cancellationToken);
    }
}

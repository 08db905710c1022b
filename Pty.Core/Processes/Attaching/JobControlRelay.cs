using Pty.Core.Interop;

namespace Pty.Core.Processes;

/// <summary>
/// Stops the host when its attached child stops, as script(1) does, so that the user's shell gets the terminal back and
/// `fg` resumes both.
/// </summary>
internal static class JobControlRelay
{
    // A stop raises no event that could be awaited: a pidfd reports only the exit, and .NET sets SA_NOCLDSTOP.
    private static readonly TimeSpan PollInterval = TimeSpan.FromMilliseconds(100);

    /// <summary>Runs until it is cancelled or the child has exited.</summary>
    public static async Task RunAsync(ChildProcess child, HostTerminal host, CancellationToken stop)
    {
        bool wasStopped = false;
        while (!child.Exit.IsCompleted && ProcFs.IsUsable)
        {
            await Task.Delay(PollInterval, stop).ConfigureAwait(false);

            // The flag is read on both sides of the state, since the host may stop or continue the child in between.
            bool wasStoppedByHost = child.IsStoppedByHost;
            bool isStopped = ProcFs.ReadStat(child.Pid) is { State: 'T' };
            if (isStopped && !wasStoppedByHost && !child.IsStoppedByHost)
            {
                SuspendHost(host);
                child.Send(Signal.SIGCONT, wholeGroup: true);
                isStopped = false;
            }
            else if (wasStopped && !isStopped)
            {
                // Someone else has continued it.
                child.IsStoppedByHost = false;
            }

            wasStopped = isStopped;
        }
    }

    /// <summary>
    /// Returns when the host is continued; or at once, if it is not a job that a shell could continue.
    /// </summary>
    private static void SuspendHost(HostTerminal host)
    {
        const int Stop = (int)Signal.SIGTSTP;
        if (ProcFs.ReadStat(Environment.ProcessId) is not { Group: > 1 } own)
        {
            return;
        }

        bool isForegroundJob = own.Group == own.ForegroundGroup;
        if (isForegroundJob && !own.Ignores(Stop) && !own.Catches(Stop))
        {
            host.WhileRestored(() => CurrentProcess.Suspend(own.Group));
        }
    }
}

using System.Diagnostics;
using Pty.Core.Input;
using Pty.Core.Interop;
using static Pty.Core.Input.InputTimings;

namespace Pty.Core.Scripting;

/// <summary>
/// Says when to sample a job for a wait for input: often while there is output or input, and hardly at all while it is
/// idle. Not thread-safe.
/// </summary>
internal sealed class SampleSchedule(PtyPair terminal, LiveScreen screen)
{
    private readonly long began = Stopwatch.GetTimestamp();
    private long shown = screen.Version;
    private long cpuTime;
    private long unchangedSince;
    private bool needsSecondSample;

    // A sample that finds unread input does not look for the job's processes.
    private bool knowsProcesses;

    /// <summary>Whether there has been no output or input for a while.</summary>
    public bool IsIdle =>
        Stopwatch.GetElapsedTime(Math.Max(LastInput, screen.LastOutput)) > IdleThreshold && screen.Backpressure is null;

    private long LastInput => Math.Max(began, terminal.InputWriter.LastTyped);

    /// <summary>Waits until the next sample is due, or <paramref name="end"/> completes. It never throws.</summary>
    public async Task PauseAsync(Task end, CancellationToken cancellationToken)
    {
        Task typed = terminal.InputWriter.NextInput;
        if (IsIdle && !needsSecondSample)
        {
            // All idle jobs are sampled at the same moments, which costs less than a wake-up for each.
            long interval = (long)IdleSampleInterval.TotalMilliseconds;
            var pause = TimeSpan.FromMilliseconds(interval - (Environment.TickCount64 % interval));
            await AsyncSignal
                .WhenAnyAsync([end, typed, screen.Changed(shown)], pause, cancellationToken)
                .ConfigureAwait(false);
        }
        else
        {
            TimeSpan growing = MinSampleInterval + (Stopwatch.GetElapsedTime(LastInput) / 4);

            // Just after input, any output may be the next prompt. It comes sooner than the shortest timer fires.
            bool isAnswering = Stopwatch.GetElapsedTime(terminal.InputWriter.LastTyped) < MinSampleInterval;
            await AsyncSignal
                .WhenAnyAsync(
                    [end, isAnswering ? screen.Changed(shown) : null, typed],
                    growing < ActiveSampleInterval ? growing : ActiveSampleInterval,
                    cancellationToken
                )
                .ConfigureAwait(false);
        }

        shown = screen.Version;
    }

    /// <summary>
    /// False once none of the job's processes has run for so long that another sample could only repeat the last. This
    /// takes one system call for each.
    /// </summary>
    public bool MayHaveChanged(IEnumerable<int> processes)
    {
        long total = processes.Sum(ProcFs.CpuTime);
        if (total != cpuTime || !IsIdle || needsSecondSample || !knowsProcesses)
        {
            cpuTime = total;
            unchangedSince = Stopwatch.GetTimestamp();
        }

        return Stopwatch.GetElapsedTime(unchangedSince) < IdleThreshold;
    }

    public void Note(InputWaitSample sample)
    {
        needsSecondSample = !needsSecondSample && InputWaitPolicy.MayBeAboutToWait(sample);
        knowsProcesses = !sample.HasUnreadInput;
    }
}

using Pty.Core.IO;

namespace Pty.Core.Input;

/// <summary>
/// Waits until a program is ready for its next line. A password prompt flushes type-ahead, so a line is typed only when
/// <see cref="InputWaitPolicy"/> finds that it is wanted or has timed out.
/// </summary>
internal sealed class LinePacer(PtyPair terminal, IScreenSource? output)
{
    // cat, sort and wc pass read(2) a larger buffer than this. stdio, head, Perl and a shell's `read` do not.
    private const int SmallRead = 8 * 1024;

    private LineTrigger trigger = LineTrigger.Prompt;

    public InputWaitSampler Sampler { get; } = new(terminal, output);

    /// <summary>False if the last wait found the program in a read with a small buffer.</summary>
    public bool ReadsInBulk => Sampler.Call is not BlockedSyscall { ReadLength: <= SmallRead };

    public bool ShowsPrompt()
    {
        Sampler.Screen.Update();
        return Sampler.Screen.Latest.BeforeCursor.Length > 0;
    }

    public async ValueTask WaitAsync(CancellationToken cancellationToken)
    {
        var backoff = new Backoff();
        try
        {
            // After a hang-up, the next write reports it.
            while (
                !terminal.TypingStream.IsHungUp && !IsReady(Sampler.QuickSample(backoff.IsSpinning), backoff.Elapsed)
            )
            {
                Sampler.CloseDescriptors();
                await backoff.DelayAsync(cancellationToken).ConfigureAwait(false);
            }
        }
        finally
        {
            Sampler.CloseDescriptors();
        }
    }

    private bool IsReady(InputWaitSample sample, TimeSpan waited)
    {
        if (sample.HasUnreadInput)
        {
            return false;
        }

        // A pty that no session controls has no job to sample.
        if (InputWaitPolicy.WantsLine(sample) || terminal.ForegroundProcessGroup is null)
        {
            trigger = LineTrigger.Prompt;
            return true;
        }

        if (InputWaitPolicy.Meets(sample, trigger))
        {
            return true;
        }

        if (!InputWaitPolicy.HasLineTimedOut(sample, waited))
        {
            return false;
        }

        trigger = InputWaitPolicy.TriggerAfterTimeout(sample);
        return true;
    }
}

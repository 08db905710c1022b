using System.Diagnostics;
using Pty.Core.Input;
using Pty.Core.Interop;
using Pty.Core.IO;
using Pty.Core.Screens;

namespace Pty.Core.Processes;

/// <summary>Implements RunAsync: starts a program as a job, types its input, and collects its output.</summary>
internal sealed class RunToExit : IScreenSource
{
    // A longer text is not kept beside its bytes. It is emulated again if the caller asks for it.
    private const int MaxKeptText = 1 << 20;

    // How much a background job may print after the program's exit.
    private const int MaxLateBytes = 1 << 20;

    // Most programs never read, and the quickest are over before the first look at whether they do.
    private static readonly TimeSpan EofDelay = TimeSpan.FromMilliseconds(4);

    private readonly TaskCompletionSource failure = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly TaskCompletionSource overflow = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly Lock gate = new();
    private readonly PtyProcess process;
    private readonly OutputCollector output;
    private readonly TextEmulator emulator;
    private readonly LineCallback? lines;
    private readonly ReadLoop reader;
    private long lastOutput;

    private RunToExit(PtyProcess process, int limit, Action<PtyLine>? onLine)
    {
        this.process = process;
        output = new OutputCollector(limit);
        lines = onLine is null ? null : new LineCallback(onLine, error => failure.TrySetException(error));
        emulator = new TextEmulator(process.Terminal, MaxKeptText, lines?.Splitter);
        reader = process.ChildStream.CreateReadLoop(Collect);
        reader.Wake();
    }

    public long LastOutput => Volatile.Read(ref lastOutput);

    public static async Task<PtyResult> RunAsync(
        PtyStartInfo startInfo,
        Action<PtyLine>? onLine,
        CancellationToken cancellationToken
    )
    {
        cancellationToken.ThrowIfCancellationRequested();
        ArgumentNullException.ThrowIfNull(startInfo);
        PtyStartInfo job = startInfo.Copy(startInfo.Arguments);
        job.Variables.DisablePagers();
        byte[] input = InputEncoding.EncodeTyped(job.Input ?? "", job.Terminal.Encoding, nameof(job.Input));
        var process = PtyProcess.Start(job, asJob: true);
        await using (process.ConfigureAwait(false))
        {
            var run = new RunToExit(process, job.OutputLimit, onLine);
            await run.WaitAsync(input, cancellationToken).ConfigureAwait(false);
            return await run.FinishAsync(job, cancellationToken).ConfigureAwait(false);
        }
    }

    public bool TryCatchUp()
    {
        reader.CatchUp();
        return true;
    }

    public ScreenSample SampleScreen()
    {
        lock (gate)
        {
            return ScreenSampler.Of(emulator.Screen.Snapshot());
        }
    }

    /// <summary>Returns once the program has exited or has been stopped, and its output has been read.</summary>
    private async Task WaitAsync(byte[] input, CancellationToken cancellationToken)
    {
        Task helpers;
        using (var running = new Deadline(Timeout.InfiniteTimeSpan, cancellationToken))
        {
            helpers = Task.WhenAll(TypeAsync(input, running.Token), ReleaseHeldLinesAsync(running.Token));
            Task end = Task.WhenAny(process.Child.Exit, failure.Task, overflow.Task);
            await end.WaitAsync(running.Token).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }

        await StopIfFailedAsync(cancellationToken).ConfigureAwait(false);
        await process.TimeLimit.ConfigureAwait(false);
        await helpers.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await ReadLateOutputAsync().ConfigureAwait(false);
    }

    private async Task<PtyResult> FinishAsync(PtyStartInfo job, CancellationToken cancellationToken)
    {
        reader.Finish();
        ResultText text;
        lock (gate)
        {
            text = emulator.Finish();
            lines?.Deliver(isLast: true);
        }

        // The last lines may fail too, while background jobs remain.
        await StopIfFailedAsync(cancellationToken).ConfigureAwait(false);
        if (!failure.TrySetResult())
        {
            await failure.Task.ConfigureAwait(false);
        }

        cancellationToken.ThrowIfCancellationRequested();
        string? exactText = text.Omitted > 0 || output.IsTruncated ? null : text.Text;
        var result = new PtyResult(await process.Child.Exit.ConfigureAwait(false), output.Bytes, exactText, job)
        {
            TimedOut = process.TimedOut,
            IsTruncated = output.IsTruncated,
        };
        return overflow.Task.IsCompleted
            ? throw result.Failure($"printed more than OutputLimit, {job.OutputLimit} bytes")
            : result;
    }

    private Task StopIfFailedAsync(CancellationToken cancellationToken) =>
        failure.Task.IsCompleted || overflow.Task.IsCompleted || cancellationToken.IsCancellationRequested
            ? process.StopAsConfiguredAsync()
            : Task.CompletedTask;

    /// <summary>Reads until the slave is closed, or the background jobs that keep it open have had their turn.</summary>
    private async Task ReadLateOutputAsync()
    {
        reader.CatchUp();
        long limit = output.Total + MaxLateBytes;
        var tree = new ChildTree(process.Child, process.Terminal);
        var check = new IdleCheck();
        var backoff = new Backoff();
        TimeSpan inCallbackBefore = lines?.TimeInCallback ?? TimeSpan.Zero;
        while (!reader.HasEnded && output.Total < limit && Waited() < IdleCheck.MaxWait)
        {
            if (check.AreIdle(tree.Find().ConvertAll(job => job.Pid)))
            {
                return;
            }

            await backoff.DelayAsync(CancellationToken.None).ConfigureAwait(false);
            reader.CatchUp();
        }

        TimeSpan Waited() => backoff.Elapsed - (lines?.TimeInCallback - inCallbackBefore ?? TimeSpan.Zero);
    }

    private void Collect(ReadOnlySpan<byte> bytes)
    {
        lock (gate)
        {
            try
            {
                output.Append(bytes);
                emulator.FollowSize();
                emulator.Write(bytes);
            }
            catch (OutOfMemoryException e)
            {
                failure.TrySetException(e);
            }

            lines?.Deliver(isLast: false);
            Volatile.Write(ref lastOutput, Stopwatch.GetTimestamp());
        }

        // A caller who gets every line has lost nothing.
        if (output.IsTruncated && lines is null)
        {
            overflow.TrySetResult();
        }
    }

    private async Task ReleaseHeldLinesAsync(CancellationToken stop)
    {
        while (lines is not null)
        {
            await Task.Delay(TextEmulator.RedrawTimeout / 2, stop).ConfigureAwait(false);
            lock (gate)
            {
                if (
                    emulator.MayHaveStoppedRedrawing
                    && Stopwatch.GetElapsedTime(LastOutput) > TextEmulator.RedrawTimeout
                )
                {
                    emulator.Transcript.ReleaseRedrawnRows();
                    lines.Deliver(isLast: false);
                }
            }
        }
    }

    private async Task TypeAsync(byte[] input, CancellationToken stop)
    {
        await Task.Delay(input.Length == 0 ? EofDelay : TimeSpan.Zero, stop)
            .ConfigureAwait(ConfigureAwaitOptions.ForceYielding | ConfigureAwaitOptions.SuppressThrowing);
        if (stop.IsCancellationRequested)
        {
            return;
        }

        try
        {
            var feed = new PipedInputWriter(process.Terminal, this);
            await feed.TypeAsync(input, mayBeLast: true, stop).ConfigureAwait(false);
            await feed.EndAsync(stop).ConfigureAwait(false);
        }
        catch (Exception e) when (e is OperationCanceledException or PtyException { Errno: Errno.EIO })
        {
            // The run is over, or the program has left the terminal without reading it all.
        }
        catch (PtyException e)
        {
            failure.TrySetException(e);
        }
    }
}

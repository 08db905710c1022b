using System.Diagnostics;
using Pty.Core.Input;
using Pty.Core.Interop;
using Pty.Core.IO;
using Pty.Core.Screens;

namespace Pty.Core.Processes;

/// <summary>
/// Implements <see cref="PtyProcess.RunAsync"/>: collects a program's output and types its input until it exits.
/// </summary>
internal sealed class RunToExit : IScreenSource
{
    private readonly TaskCompletionSource failure = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly PtyProcess process;
    private readonly OutputCollector output;
    private readonly ReadLoop reader;
    private readonly QueryResponder responder;
    private long lastOutput;

    private RunToExit(PtyProcess process, OutputCollector output)
    {
        this.process = process;
        this.output = output;
        responder = PtyInput.Of(process.Terminal).Responder;
        reader = process.ChildStream.CreateReadLoop(Collect, continuesAfterExit: false);
        reader.Wake();
    }

    public long LastOutput => Volatile.Read(ref lastOutput);

    public bool TryCatchUp()
    {
        reader.CatchUp();
        return true;
    }

    public ScreenSample SampleScreen() => responder.SampleScreen();

    public static async Task<PtyResult> RunAsync(PtyStartInfo startInfo, CancellationToken cancellationToken)
    {
        cancellationToken.ThrowIfCancellationRequested();
        ArgumentNullException.ThrowIfNull(startInfo);
        byte[]? input = startInfo.Input is null ? null : InputEncoding.Encode(startInfo.Input, nameof(startInfo.Input));
        PtyOptions terminal = startInfo.Terminal;
        TimeSpan timeout = startInfo.Timeout ?? Timeout.InfiniteTimeSpan;
        TimeSpan gracePeriod = startInfo.GracePeriod;
        var output = new OutputCollector(startInfo.FileName, startInfo.OutputLimit);
        var process = PtyProcess.Start(input is null ? startInfo : Pagers.TurnOff(startInfo.Copy(startInfo.Arguments)));
        await using (process.ConfigureAwait(false))
        {
            try
            {
                bool timedOut = await new RunToExit(process, output)
                    .FinishAsync(input, timeout, gracePeriod, cancellationToken)
                    .ConfigureAwait(false);
                return new PtyResult(await process.Child.Exit.ConfigureAwait(false), output.Bytes)
                {
                    TimedOut = timedOut,
                    Terminal = terminal,
                };
            }
            catch
            {
                process.Kill(entireProcessTree: true);
                throw;
            }
        }
    }

    /// <summary>Returns whether the time-out passed.</summary>
    private async Task<bool> FinishAsync(
        byte[]? input,
        TimeSpan timeout,
        TimeSpan gracePeriod,
        CancellationToken cancellationToken
    )
    {
        Task typing;
        using (var deadline = new Deadline(timeout, cancellationToken))
        {
            typing = input is null ? Task.CompletedTask : TypeAsync(input, deadline.Token);
            await ((Task)Task.WhenAny(process.Child.Exit, failure.Task).WaitAsync(deadline.Token)).ConfigureAwait(
                ConfigureAwaitOptions.SuppressThrowing
            );
        }

        await typing.ConfigureAwait(false);
        bool timedOut = !failure.Task.IsCompleted && !process.HasExited;
        if (timedOut)
        {
            await (
                gracePeriod == TimeSpan.Zero
                    ? SessionKiller.KillAndWaitAsync(process.Child, process.Terminal)
                    : process.StopAsync(gracePeriod, Signal.SIGTERM, CancellationToken.None)
            ).ConfigureAwait(false);
        }

        reader.Finish();
        cancellationToken.ThrowIfCancellationRequested();
        if (failure.Task.IsCompleted)
        {
            await failure.Task.ConfigureAwait(false);
        }
        return timedOut;
    }

    private void Collect(ReadOnlySpan<byte> bytes)
    {
        try
        {
            output.Append(bytes);
        }
        catch (Exception e) when (e is PtyException or OutOfMemoryException)
        {
            failure.TrySetException(e);
            return;
        }

        responder.Write(bytes);
        Volatile.Write(ref lastOutput, Stopwatch.GetTimestamp());
    }

    private async Task TypeAsync(byte[] input, CancellationToken stop)
    {
        await Task.CompletedTask.ConfigureAwait(ConfigureAwaitOptions.ForceYielding);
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

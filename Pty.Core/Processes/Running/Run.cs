using System.Diagnostics;
using Pty.Core.Interop;
using Pty.Core.IO;
using Pty.Core.Terminals;

namespace Pty.Core.Processes;

/// <summary>One program from its start to its end, with nobody at the keyboard.</summary>
internal sealed class Run : IOutputWatch
{
    private readonly TaskCompletionSource failure = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly PtyProcess process;
    private readonly OutputCollector output;
    private readonly ReadLoop reader;
    private readonly Responder responder;
    private long lastOutput;

    private Run(PtyProcess process, OutputCollector output)
    {
        this.process = process;
        this.output = output;
        responder = Responder.For(process.Terminal);
        reader = process.Terminal.MasterStream.ReadAlways(Collect, process.Child.Exit, process.Child.ExpectExit);
        reader.Wake();
    }

    public long LastOutput => Volatile.Read(ref lastOutput);

    public bool TryCatchUp()
    {
        reader.CatchUp();
        return true;
    }

    public ScreenLook Look() => responder.Look();

    public static async Task<PtyResult> ToEndAsync(PtyStartInfo startInfo, CancellationToken cancellationToken)
    {
        cancellationToken.ThrowIfCancellationRequested();
        ArgumentNullException.ThrowIfNull(startInfo);
        byte[]? input = startInfo.Input is null ? null : TypedText.Encode(startInfo.Input, nameof(startInfo.Input));
        PtyOptions terminal = startInfo.Terminal;
        TimeSpan timeout = startInfo.Timeout ?? Timeout.InfiniteTimeSpan;
        var output = new OutputCollector(startInfo.FileName, startInfo.OutputLimit);
        var process = PtyProcess.Start(input is null ? startInfo : Pagers.TurnOff(startInfo.Copy(startInfo.Arguments)));
        await using (process.ConfigureAwait(false))
        {
            try
            {
                bool timedOut = await new Run(process, output)
                    .FinishAsync(input, timeout, cancellationToken)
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
    private async Task<bool> FinishAsync(byte[]? input, TimeSpan timeout, CancellationToken cancellationToken)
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
        cancellationToken.ThrowIfCancellationRequested();
        bool timedOut = !failure.Task.IsCompleted && process.ExitStatus is null;
        if (timedOut)
        {
            await SessionKiller.KillAndWaitAsync(process.Child, process.Terminal).ConfigureAwait(false);
        }

        // Background jobs may keep the terminal open, so the stream's end may never come. But all that the child wrote
        // is in the kernel by now.
        reader.Finish();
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
            var feed = new InputFeed(process.Terminal, this);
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

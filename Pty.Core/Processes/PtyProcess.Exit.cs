using Pty.Core.Processes;

namespace Pty.Core;

// Waiting for the child, and signalling it.
public sealed partial class PtyProcess
{
    /// <summary>Whether the child has exited. Output may remain to be read.</summary>
    public bool HasExited => Child.TryReap();

    /// <summary>Whether <see cref="PtyStartInfo.Timeout"/> passed before the child had exited, so that it was stopped.</summary>
    public bool TimedOut { get; private set; }

    /// <summary>
    /// The child's CPU time and peak memory. Null until it has exited, and if another process or the runtime reaped it,
    /// as happens when the host is pid 1.
    /// </summary>
    public ResourceUsage? Usage => Child.Usage;

    /// <summary>
    /// Blocks until the child has exited. Something must read the terminal meanwhile if the child prints much.
    /// </summary>
    public ExitStatus WaitForExit()
    {
        ObjectDisposedException.ThrowIf(disposed, this);
        Child.ExpectExit();
        ExitStatus status = Child.Exit.Result;
        GC.KeepAlive(this);
        return status;
    }

    /// <summary>
    /// Blocks until the child has exited or the time-out has passed, and returns whether it has exited.
    /// </summary>
    /// <param name="timeout">How long to wait, or <see cref="Timeout.InfiniteTimeSpan"/>.</param>
    /// <exception cref="ArgumentOutOfRangeException">The time is negative and not infinite.</exception>
    public bool WaitForExit(TimeSpan timeout)
    {
        ObjectDisposedException.ThrowIf(disposed, this);
        double milliseconds = Math.Ceiling(Deadline.Validate(timeout, nameof(timeout)).TotalMilliseconds);
        Child.ExpectExit();
        Child.Exit.Wait(milliseconds > int.MaxValue ? Timeout.Infinite : (int)milliseconds);
        GC.KeepAlive(this);
        return HasExited;
    }

    /// <summary>
    /// Waits until the child has exited. Something must read the terminal meanwhile if the child prints much.
    /// </summary>
    /// <param name="cancellationToken">Cancels the wait and leaves the child running.</param>
    public Task<ExitStatus> WaitForExitAsync(CancellationToken cancellationToken = default)
    {
        if (disposed || cancellationToken.CanBeCanceled)
        {
            return WaitUnlessCancelledAsync(cancellationToken);
        }

        // Collecting this object would hang the terminal up under the child that is being waited for.
        Child.KeepAliveUntilExit(this);
        return Child.Exit;
    }

    /// <summary>
    /// Sends a signal to the child alone. To reach the foreground job as Ctrl-C does, write byte 3 to the terminal.
    /// </summary>
    /// <param name="signal">The signal.</param>
    /// <returns>False if the child has exited.</returns>
    /// <exception cref="ArgumentOutOfRangeException">The number is not from 1 to 64.</exception>
    /// <exception cref="PtyException">The child has changed to a user that the host may not signal.</exception>
    public bool SendSignal(Signal signal) => SendSignal(signal, SignalTarget.Process);

    /// <summary>Sends a signal to the child, its process group, the foreground job or the whole session.</summary>
    /// <param name="signal">The signal.</param>
    /// <param name="target">Who gets it. The group and the session can be signalled after the child has exited.</param>
    /// <returns>False if there was no such process.</returns>
    /// <inheritdoc cref="SendSignal(Signal)" path="/exception"/>
    public bool SendSignal(Signal signal, SignalTarget target)
    {
        ObjectDisposedException.ThrowIf(disposed, this);
        return SessionSignals.Send(Child, Terminal, Validate(signal), target);
    }

    /// <summary>Sends SIGKILL and does not wait. A child that has ended is no error.</summary>
    /// <param name="entireProcessTree">
    /// True to kill the tree, even after the child has exited: every process in the terminal's session, and every
    /// descendant of one. A daemon that has left both its session and its parent survives, except with
    /// <see cref="PtyStartInfo.ContainDescendants"/>.
    /// </param>
    /// <exception cref="PtyException">The child has changed to a user that the host may not signal.</exception>
    public void Kill(bool entireProcessTree = false)
    {
        ObjectDisposedException.ThrowIf(disposed, this);
        if (entireProcessTree)
        {
            new ChildTree(Child, Terminal).Kill();
        }
        else
        {
            Child.Send(Signal.SIGKILL);
        }
    }

    /// <summary>
    /// Stops the child gracefully: sends a signal to the tree of <see cref="Kill"/>, continues those that are stopped,
    /// and returns as soon as all have exited. What is left after the grace period is killed. Keep reading the output
    /// meanwhile, or a process that prints as it cleans up may block.
    /// </summary>
    /// <param name="gracePeriod">How long the processes get to exit. With zero, they are killed at once.</param>
    /// <param name="signal">The signal that asks them to. An interactive shell ignores SIGTERM, but not SIGHUP.</param>
    /// <param name="cancellationToken">Ends the grace period. The call then throws, after killing what is left.</param>
    /// <returns>The child's exit status.</returns>
    /// <exception cref="ArgumentOutOfRangeException">
    /// The time is negative, or the signal is not from 1 to 64.
    /// </exception>
    /// <exception cref="PtyException">The child has changed to a user that the host may not signal.</exception>
    public Task<ExitStatus> StopAsync(
        TimeSpan gracePeriod,
        Signal signal = Signal.SIGTERM,
        CancellationToken cancellationToken = default
    )
    {
        ObjectDisposedException.ThrowIf(disposed, this);
        Deadline.Validate(gracePeriod, nameof(gracePeriod));
        Validate(signal);
        return StopTreeAsync();

        async Task<ExitStatus> StopTreeAsync()
        {
            await new ChildTree(Child, Terminal)
                .StopAsync(gracePeriod, signal, cancellationToken)
                .ConfigureAwait(false);
            cancellationToken.ThrowIfCancellationRequested();
            return await Child.Exit.ConfigureAwait(false);
        }
    }

    /// <summary>Stops the tree as its <see cref="PtyStartInfo"/> says, once however often it is called. It never throws.</summary>
    internal Task StopAsConfiguredAsync() => stopping.Value;

    internal static Signal Validate(Signal signal) =>
        (int)signal is >= 1 and <= 64
            ? signal
            : throw new ArgumentOutOfRangeException(
                nameof(signal),
                signal,
                "Linux's signals are numbered from 1 to 64."
            );

    private async Task StopOrHangUpAsync(TimeSpan gracePeriod, Signal signal)
    {
        try
        {
            await new ChildTree(Child, Terminal).StopAsync(gracePeriod, signal, default).ConfigureAwait(false);
        }
        catch (IOException)
        {
            // The child has become a user whom the host may not signal, as sudo does. A hang-up still reaches it.
            Dispose();
        }
    }

    private async Task EnforceTimeoutAsync(TimeSpan timeout)
    {
        using var deadline = new Deadline(timeout);
        await ((Task)Child.Exit).WaitAsync(deadline.Token).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        if (!HasExited && !disposed && !isDetached)
        {
            TimedOut = true;
            await StopAsConfiguredAsync().ConfigureAwait(false);
        }
    }

    private async Task<ExitStatus> WaitUnlessCancelledAsync(CancellationToken cancellationToken)
    {
        ObjectDisposedException.ThrowIf(disposed, this);
        Child.ExpectExit();
        ExitStatus status = await Child.Exit.WaitAsync(cancellationToken).ConfigureAwait(false);
        GC.KeepAlive(this);
        return status;
    }
}

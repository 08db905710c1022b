using Microsoft.Win32.SafeHandles;
using Pty.Core.Interop;
using Pty.Core.Terminals;
using static Pty.Core.Interop.Constants;

namespace Pty.Core.Processes;

/// <summary>Gets each piece of an attached child's output before the host's terminal does.</summary>
internal delegate Task OutputCopy(ReadOnlyMemory<byte> output, CancellationToken cancellationToken);

/// <summary>
/// Relays between the host's standard streams and a child's terminal. Those streams are shared with other processes
/// and may be plain files, so they can be neither made non-blocking nor given to the event loop. Each call on them is
/// preceded by a poll that also watches a stop event, so no read is left behind to steal the host's next input.
/// </summary>
internal sealed class Attachment(
    PtyPair terminal,
    HostTerminal host,
    SafeFileHandle stopEvent,
    OutputCopy? copy,
    CancellationToken stop
)
{
    private const int StandardOutput = 1;

    private static int attached;

    public static async Task<ExitStatus> RunAsync(
        Child child,
        PtyPair terminal,
        OutputCopy? copy,
        CancellationToken cancellationToken
    )
    {
        if (Interlocked.Exchange(ref attached, 1) == 1)
        {
            throw new InvalidOperationException(
                "The host's terminal is already attached to a child. Wait for that AttachAsync to end, or cancel it."
            );
        }

        try
        {
            using var stopEvent = new SafeFileHandle(
                PtyException.Check(Fd.CreateEvent(), "attach to the child"),
                ownsHandle: true
            );
            using var stop = CancellationTokenSource.CreateLinkedTokenSource(cancellationToken);
            using CancellationTokenRegistration registration = stop.Token.Register(() =>
                Fd.SetEvent((int)stopEvent.DangerousGetHandle())
            );
            using var host = new HostTerminal(terminal);
            var attachment = new Attachment(terminal, host, stopEvent, copy, stop.Token);
            Task input = Task.Factory.StartNew(
                attachment.RelayInput,
                CancellationToken.None,
                TaskCreationOptions.LongRunning,
                TaskScheduler.Default
            );
            try
            {
                // Writing to the host may block, which must not happen on the caller's thread.
                await Task.CompletedTask.ConfigureAwait(ConfigureAwaitOptions.ForceYielding);
                return await OutputPump
                    .RunAsync(child, terminal.MasterStream, attachment.ShowAsync, cancellationToken)
                    .ConfigureAwait(false);
            }
            finally
            {
                stop.Cancel();
                await input.ConfigureAwait(false);
            }
        }
        finally
        {
            Volatile.Write(ref attached, 0);
        }
    }

    private async ValueTask ShowAsync(ReadOnlyMemory<byte> output)
    {
        if (copy is not null)
        {
            await copy(output, stop).ConfigureAwait(false);
        }

        while (!output.IsEmpty)
        {
            // A pipe that polls as writable takes PIPE_BUF bytes without blocking.
            int result = Wait(StandardOutput, POLLOUT);
            if (result >= 0)
            {
                result = Fd.Write(StandardOutput, output.Span[..Math.Min(output.Length, PIPE_BUF)]);
            }

            if (result != -Errno.EAGAIN)
            {
                output = output[PtyException.Check(result, "write to standard output")..];
            }
        }
    }

    private void RelayInput()
    {
        try
        {
            byte[] buffer = new byte[PIPE_BUF];
            var feed = new InputFeed(terminal);
            while (ReadInput(buffer) is > 0 and int count)
            {
                // A person's keys must not wait for the program to read: the next may be Ctrl-C.
                Memory<byte> input = buffer.AsMemory(0, count);
                Task typing = host.IsTerminal
                    ? terminal.Typist.TypeAsync(input, stop)
                    : feed.TypeAsync(input, mayBeLast: !Fd.Has(host.Input, POLLIN) || count < buffer.Length, stop);
                typing.GetAwaiter().GetResult();
            }

            feed.EndAsync(stop).GetAwaiter().GetResult();
        }
        catch (Exception e) when (e is OperationCanceledException or ObjectDisposedException or PtyException)
        {
            // The attachment is over or the child's terminal is gone. The output side reports which.
        }
    }

    /// <summary>A standard input that is closed, hung up or unreadable has ended like any other.</summary>
    private int ReadInput(byte[] buffer)
    {
        int result;
        do
        {
            result = Wait(host.Input, POLLIN);
            result = result < 0 ? result : Fd.Read(host.Input, buffer);
        } while (result == -Errno.EAGAIN);
        return result;
    }

    private int Wait(int fd, short condition)
    {
        using var lease = new FdLease(stopEvent);
        int result = Fd.Wait(fd, condition, lease.Fd);
        return result == 0 ? throw new OperationCanceledException(stop) : result;
    }
}

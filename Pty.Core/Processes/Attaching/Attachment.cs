using Microsoft.Win32.SafeHandles;
using Pty.Core.Interop;
using static Pty.Core.Interop.Constants;

namespace Pty.Core.Processes;

/// <summary>
/// Relays between the host's standard streams and a child's terminal. Those streams are shared with other processes
/// and may be plain files, so they can be neither made non-blocking nor given to the event loop. Each call on them is
/// preceded by a poll that also watches a stop event, so no read is left behind to steal the host's next input.
/// </summary>
internal sealed class Attachment(PtyPair terminal, SafeFileHandle stopEvent, Stream? transcript, CancellationToken stop)
{
    private const int StandardInput = 0;
    private const int StandardOutput = 1;

    private static int attached;

    public static async Task<ExitStatus> RunAsync(Child child, PtyPair terminal, Stream? transcript, CancellationToken cancellationToken)
    {
        if (Interlocked.Exchange(ref attached, 1) == 1)
        {
            throw new InvalidOperationException("The host's terminal is already attached to a child. Wait for that AttachAsync to end, or cancel it.");
        }

        try
        {
            using var stopEvent = new SafeFileHandle(PtyException.Check(Fd.CreateEvent(), "attach to the child"), ownsHandle: true);
            using var stop = CancellationTokenSource.CreateLinkedTokenSource(cancellationToken);
            using CancellationTokenRegistration registration = stop.Token.Register(() => Fd.SetEvent((int)stopEvent.DangerousGetHandle()));
            using var host = new HostTerminal(terminal);
            var attachment = new Attachment(terminal, stopEvent, transcript, stop.Token);
            Task input = Task.Factory.StartNew(attachment.RelayInput, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);
            try
            {
                // Writing to the host may block, which must not happen on the caller's thread.
                await Task.CompletedTask.ConfigureAwait(ConfigureAwaitOptions.ForceYielding);
                return await OutputPump.RunAsync(child, terminal.MasterStream, attachment.ShowAsync, cancellationToken).ConfigureAwait(false);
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
        if (transcript is not null)
        {
            await transcript.WriteAsync(output, stop).ConfigureAwait(false);
            await transcript.FlushAsync(stop).ConfigureAwait(false);
        }

        while (!output.IsEmpty)
        {
            // A pipe that polls as writable takes PIPE_BUF bytes without blocking.
            int result = Wait(StandardOutput, POLLOUT);
            result = result < 0 ? result : Fd.Write(StandardOutput, output.Span[..Math.Min(output.Length, PIPE_BUF)]);
            output = output[(result == -Errno.EAGAIN ? 0 : PtyException.Check(result, "write to standard output"))..];
        }
    }

    private void RelayInput()
    {
        try
        {
            byte[] buffer = new byte[PIPE_BUF];
            while (ReadInput(buffer) is > 0 and int count)
            {
                Type(buffer.AsMemory(0, count));
            }

            SignalEndOfInput();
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
            result = Wait(StandardInput, POLLIN);
            result = result < 0 ? result : Fd.Read(StandardInput, buffer);
        }
        while (result == -Errno.EAGAIN);
        return result;
    }

    /// <summary>
    /// A pipe stays at its end, but an end-of-file character is used up by one read, and is lost if the program leaves
    /// canonical mode before reading it, as every line editor does. So one is sent whenever the last has gone.
    /// Outside canonical mode it is data, and each foreground job gets it once.
    /// </summary>
    private void SignalEndOfInput()
    {
        int? told = null;
        int pause = 0;
        do
        {
            if (!terminal.HasUnreadInput() && terminal.Attributes is { EndOfFileCharacter: not 0 } attributes)
            {
                int? rawJob = (attributes.LocalModes & LocalModes.ICANON) == 0 ? terminal.ForegroundProcessGroup ?? 0 : null;
                if (rawJob is null || rawJob != told)
                {
                    Type(new[] { attributes.EndOfFileCharacter });
                }

                told = rawJob;
            }

            pause = Math.Min((pause * 2) + 1, 100);
        }
        while (!stop.WaitHandle.WaitOne(pause));
    }

    private void Type(ReadOnlyMemory<byte> bytes) => terminal.Stream.WriteAsync(bytes, stop).AsTask().GetAwaiter().GetResult();

    private int Wait(int fd, short condition)
    {
        using var lease = new FdLease(stopEvent);
        int result = Fd.Wait(fd, condition, lease.Fd);
        return result == 0 ? throw new OperationCanceledException(stop) : result;
    }
}

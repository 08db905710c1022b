using Microsoft.Win32.SafeHandles;
using Pty.Core.Interop;
using static Pty.Core.Interop.Constants;

namespace Pty.Core.Processes;

/// <summary>
/// Blocking calls on the host's standard streams. Those are shared with other processes and may be plain files, so they
/// can be neither made non-blocking nor given to the event loop. Each call is preceded by a poll that also watches a
/// stop event, so no read is left behind to steal the host's next input.
/// </summary>
internal sealed class HostStreams : IDisposable
{
    private const int StandardOutput = 1;

    private readonly SafeFileHandle stopEvent;
    private readonly CancellationTokenRegistration registration;
    private readonly Func<Exception> stopped;

    /// <param name="stopped">Makes the exception of a call that is stopped.</param>
    /// <param name="stop">Ends each call.</param>
    public HostStreams(Func<Exception> stopped, CancellationToken stop)
    {
        this.stopped = stopped;
        stopEvent = new SafeFileHandle(
            PtyException.Check(Fd.CreateEventFd(), "use the host's terminal"),
            ownsHandle: true
        );
        registration = stop.Register(() => Fd.SignalEventFd((int)stopEvent.DangerousGetHandle()));
    }

    /// <summary>Returns 0 at EOF, and also if the input is closed, hung up or unreadable.</summary>
    public int Read(int fd, Span<byte> buffer)
    {
        int result;
        do
        {
            result = Wait(fd, POLLIN);
            result = result < 0 ? result : Fd.Read(fd, buffer);
        } while (result == -Errno.EAGAIN);
        return Math.Max(result, 0);
    }

    public void Write(ReadOnlySpan<byte> output)
    {
        while (!output.IsEmpty)
        {
            // A pipe that polls as writable takes PIPE_BUF bytes without blocking.
            int result = Wait(StandardOutput, POLLOUT);
            if (result >= 0)
            {
                result = Fd.Write(StandardOutput, output[..Math.Min(output.Length, PIPE_BUF)]);
            }

            if (result != -Errno.EAGAIN)
            {
                output = output[PtyException.Check(result, "write to standard output")..];
            }
        }
    }

    public void Dispose()
    {
        registration.Dispose();
        stopEvent.Dispose();
    }

    private int Wait(int fd, short condition)
    {
        using var lease = new FdLease(stopEvent);
        int result = Fd.Wait(fd, condition, lease.Fd);
        return result == 0 ? throw stopped() : result;
    }
}

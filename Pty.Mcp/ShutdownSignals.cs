using System.Runtime.InteropServices;

namespace Pty.Mcp;

/// <summary>Turns the signals that would end this process into a request, so that it can clean up first.</summary>
internal sealed class ShutdownSignals : IDisposable
{
    // SIGUSR1, SIGUSR2, SIGALRM, SIGXCPU, SIGVTALRM, SIGPROF and SIGPWR have no names in .NET.
    private static readonly PosixSignal[] Signals =
    [
        PosixSignal.SIGTERM,
        PosixSignal.SIGINT,
        PosixSignal.SIGHUP,
        PosixSignal.SIGQUIT,
        .. Array.ConvertAll([10, 12, 14, 24, 26, 27, 30], number => (PosixSignal)number),
    ];

    private readonly TaskCompletionSource requested = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly PosixSignalRegistration[] registrations;

    public ShutdownSignals() =>
        registrations = Array.ConvertAll(Signals, signal => PosixSignalRegistration.Create(signal, Request));

    public Task Requested => requested.Task;

    public void Dispose() => Array.ForEach(registrations, registration => registration.Dispose());

    private void Request(PosixSignalContext context)
    {
        context.Cancel = true;
        requested.TrySetResult();
    }
}

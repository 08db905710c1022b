using System.Runtime.InteropServices;
using System.Runtime.Versioning;
using Pty.Core.IO;

namespace Pty.Core.Processes;

/// <summary>
/// Keeps the host's terminal in raw mode, reports its size on SIGWINCH, and restores it however the host exits. Only
/// one can exist at a time.
/// </summary>
internal sealed class HostTerminal : IDisposable
{
    private static int inUse;

    private readonly Lock gate = new();
    private readonly List<PosixSignalRegistration> registrations = [];
    private readonly Action<WindowSize> onSize;
    private readonly HostStdin? input;
    private int pendingFatalSignals;
    private volatile bool isClosed;

    /// <param name="onSize">Called at once, on SIGWINCH and on SIGCONT.</param>
    public HostTerminal(Action<WindowSize> onSize)
    {
        if (Interlocked.Exchange(ref inUse, 1) == 1)
        {
            throw new InvalidOperationException(
                "The host's terminal is already attached to a child, or raw. "
                    + "Wait for that AttachAsync to end or cancel it, or dispose that RawTerminal."
            );
        }

        this.onSize = onSize;

        // The runtime saves the terminal's attributes at the first registration and may put them back later,
        // so registering comes before raw mode.
        try
        {
            if (OperatingSystem.IsLinux())
            {
                Register();
            }

            input = HostStdin.Open();
        }
        catch
        {
            Dispose();
            throw;
        }

        AppDomain.CurrentDomain.ProcessExit += OnHostExiting;
        AppDomain.CurrentDomain.UnhandledException += OnHostExiting;
        Apply();
    }

    public bool IsTerminal => input is not null;

    /// <summary>The file descriptor to read the host's input from.</summary>
    public int Input => input?.Descriptor ?? 0;

    /// <summary>Restores the terminal, runs the action, and returns to raw mode.</summary>
    public void WhileRestored(Action action)
    {
        lock (gate)
        {
            input?.Restore();
            action();
        }

        Apply();
    }

    public void Dispose()
    {
        Restore(permanently: true);
        input?.Dispose();
        registrations.ForEach(registration => registration.Dispose());
        AppDomain.CurrentDomain.ProcessExit -= OnHostExiting;
        AppDomain.CurrentDomain.UnhandledException -= OnHostExiting;
        Volatile.Write(ref inUse, 0);
    }

    [SupportedOSPlatform("linux")]
    private void Register()
    {
        registrations.Add(PosixSignalRegistration.Create(PosixSignal.SIGWINCH, _ => ReportSize()));
        registrations.Add(PosixSignalRegistration.Create(PosixSignal.SIGCONT, OnContinue));

        PosixSignal[] fatal = [PosixSignal.SIGTERM, PosixSignal.SIGHUP, PosixSignal.SIGINT, PosixSignal.SIGQUIT];
        foreach (PosixSignal signal in fatal)
        {
            registrations.Add(PosixSignalRegistration.Create(signal, OnFatalSignal));
        }
    }

    private void OnContinue(PosixSignalContext context)
    {
        // The shell had the terminal while the host was stopped. Cancel keeps the runtime from setting its own mode.
        context.Cancel = true;
        Apply();
    }

    private void OnFatalSignal(PosixSignalContext context)
    {
        Interlocked.Increment(ref pendingFatalSignals);
        Restore(permanently: false);
        _ = ResumeIfSurvivedAsync(context, Thread.CurrentThread);
    }

    /// <summary>
    /// The host's own handlers run before or after ours, with the same context, and may take any time to decide.
    /// </summary>
    private async Task ResumeIfSurvivedAsync(PosixSignalContext context, Thread handling)
    {
        var backoff = new Backoff();
        while (!context.Cancel && handling.IsAlive && !isClosed)
        {
            await backoff.DelayAsync(CancellationToken.None).ConfigureAwait(false);
        }

        // pid 1 survives the signal even if no handler cancels it. The only evidence is that it is still running a
        // moment later.
        await Task.Delay(context.Cancel ? 0 : 500).ConfigureAwait(false);
        Interlocked.Decrement(ref pendingFatalSignals);
        Apply();
    }

    private void OnHostExiting(object? sender, EventArgs e) => Restore(permanently: true);

    private void Apply()
    {
        lock (gate)
        {
            if (!isClosed && pendingFatalSignals == 0)
            {
                input?.MakeRaw();
            }
        }

        ReportSize();
    }

    private void Restore(bool permanently)
    {
        lock (gate)
        {
            input?.Restore();
            isClosed |= permanently;
        }
    }

    private void ReportSize()
    {
        lock (gate)
        {
            try
            {
                if (!isClosed && (WindowSize.Host ?? WindowSize.Of(Input)) is { } size)
                {
                    onSize(size);
                }
            }
            catch (Exception e) when (e is ObjectDisposedException or PtyException)
            {
                // The child's terminal is gone, which the relay reports. Thrown from a signal handler, it would end the
                // host.
            }
        }
    }
}

using System.Runtime.InteropServices;
using System.Runtime.Versioning;
using Pty.Core.IO;

namespace Pty.Core.Processes;

/// <summary>
/// Keeps the host's terminal raw and tells of its size, and restores it however the host ends. There is one at a time.
/// </summary>
internal sealed class HostTerminal : IDisposable
{
    private static int inUse;

    private readonly Lock gate = new();
    private readonly List<PosixSignalRegistration> registrations = [];
    private readonly Action<WindowSize> onSize;
    private readonly HostInput? input;
    private int signalsInDoubt;
    private volatile bool over;

    /// <param name="onSize">Called at once, at each change, and when the host goes on after a stop.</param>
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

            input = HostInput.Open();
        }
        catch
        {
            Dispose();
            throw;
        }

        AppDomain.CurrentDomain.ProcessExit += OnHostEnding;
        AppDomain.CurrentDomain.UnhandledException += OnHostEnding;
        Apply();
    }

    public bool IsTerminal => input is not null;

    /// <summary>The descriptor to read the host's input from.</summary>
    public int Input => input?.Descriptor ?? 0;

    public void Dispose()
    {
        Restore(forGood: true);
        input?.Dispose();
        registrations.ForEach(registration => registration.Dispose());
        AppDomain.CurrentDomain.ProcessExit -= OnHostEnding;
        AppDomain.CurrentDomain.UnhandledException -= OnHostEnding;
        Volatile.Write(ref inUse, 0);
    }

    [SupportedOSPlatform("linux")]
    private void Register()
    {
        registrations.Add(PosixSignalRegistration.Create(PosixSignal.SIGWINCH, _ => TellSize()));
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
        Interlocked.Increment(ref signalsInDoubt);
        Restore(forGood: false);
        _ = ResumeIfSurvivedAsync(context, Thread.CurrentThread);
    }

    /// <summary>
    /// The host's own handlers run before or after ours, with the same context, and may take any time to decide.
    /// </summary>
    private async Task ResumeIfSurvivedAsync(PosixSignalContext context, Thread handling)
    {
        var backoff = new Backoff();
        while (!context.Cancel && handling.IsAlive && !over)
        {
            await backoff.PauseAsync(CancellationToken.None).ConfigureAwait(false);
        }

        // With no handler cancelling, pid 1 still lives on. That shows only in its being here a moment later.
        await Task.Delay(context.Cancel ? 0 : 500).ConfigureAwait(false);
        Interlocked.Decrement(ref signalsInDoubt);
        Apply();
    }

    private void OnHostEnding(object? sender, EventArgs e) => Restore(forGood: true);

    private void Apply()
    {
        lock (gate)
        {
            if (!over && signalsInDoubt == 0)
            {
                input?.MakeRaw();
            }
        }

        TellSize();
    }

    private void Restore(bool forGood)
    {
        lock (gate)
        {
            input?.Restore();
            over |= forGood;
        }
    }

    private void TellSize()
    {
        lock (gate)
        {
            try
            {
                if (!over && (WindowSize.Host ?? WindowSize.Of(Input)) is { } size)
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

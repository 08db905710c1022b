using System.Runtime.InteropServices;
using System.Runtime.Versioning;
using Pty.Core.Interop;
using Pty.Core.Terminals;

namespace Pty.Core.Processes;

/// <summary>Keeps the host's terminal raw and its size in step with a child's, and restores it however the host ends.</summary>
internal sealed class HostTerminal : IDisposable
{
    private const int StandardInput = 0;

    private readonly Lock gate = new();
    private readonly List<PosixSignalRegistration> registrations = [];
    private readonly PtyPair child;
    private readonly Termios2? original;
    private bool over;

    public HostTerminal(PtyPair child)
    {
        this.child = child;

        // The runtime saves the terminal's attributes at the first registration and may put them back later,
        // so registering comes before raw mode.
        if (OperatingSystem.IsLinux())
        {
            Register();
        }

        original = Tty.GetAttributes(StandardInput, out Termios2 attributes) == 0 ? attributes : null;
        AppDomain.CurrentDomain.ProcessExit += OnHostEnding;
        AppDomain.CurrentDomain.UnhandledException += OnHostEnding;
        Apply();
    }

    public void Dispose()
    {
        Restore(forGood: true);
        registrations.ForEach(registration => registration.Dispose());
        AppDomain.CurrentDomain.ProcessExit -= OnHostEnding;
        AppDomain.CurrentDomain.UnhandledException -= OnHostEnding;
    }

    [SupportedOSPlatform("linux")]
    private void Register()
    {
        registrations.Add(PosixSignalRegistration.Create(PosixSignal.SIGWINCH, _ => CopySize()));
        registrations.Add(PosixSignalRegistration.Create(PosixSignal.SIGCONT, context =>
        {
            // The shell had the terminal while the host was stopped. Cancel keeps the runtime from setting its own mode.
            context.Cancel = true;
            Apply();
        }));

        foreach (PosixSignal fatal in (ReadOnlySpan<PosixSignal>)[PosixSignal.SIGTERM, PosixSignal.SIGHUP, PosixSignal.SIGINT, PosixSignal.SIGQUIT])
        {
            registrations.Add(PosixSignalRegistration.Create(fatal, context =>
            {
                // Whether the host will handle the signal and live shows only in its still being here a moment later.
                Restore(forGood: false);
                _ = Task.Delay(500).ContinueWith(_ => Apply(), TaskScheduler.Default);
            }));
        }
    }

    private void OnHostEnding(object? sender, EventArgs e) => Restore(forGood: true);

    private void Apply()
    {
        lock (gate)
        {
            if (!over && original is { } attributes)
            {
                Tty.SetAttributes(StandardInput, attributes.ToTermios().ToRaw().ToKernel());
            }
        }

        CopySize();
    }

    private void Restore(bool forGood)
    {
        lock (gate)
        {
            if (!over && original is { } attributes)
            {
                Tty.SetAttributes(StandardInput, attributes);
            }

            over |= forGood;
        }
    }

    private void CopySize()
    {
        lock (gate)
        {
            try
            {
                if (!over && WindowSize.Host is { } size)
                {
                    child.Size = size;
                }
            }
            catch (Exception e) when (e is ObjectDisposedException or PtyException)
            {
                // The child's terminal is gone, which the relay reports. Thrown from a signal handler, it would end the host.
            }
        }
    }
}

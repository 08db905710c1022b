using System.Runtime.InteropServices;

namespace Pty.Mcp;

/// <summary>As a container's pid 1, the server becomes the parent of each process whose own has ended.</summary>
internal static class OrphanReaper
{
    /// <summary>
    /// As pid 1 the runtime reaps every child at each SIGCHLD, but it catches that only once somebody listens. The
    /// library expects such a reaper, and still learns how its own children ended.
    /// </summary>
    public static IDisposable? Reap() =>
        Environment.ProcessId == 1 ? PosixSignalRegistration.Create(PosixSignal.SIGCHLD, _ => { }) : null;
}

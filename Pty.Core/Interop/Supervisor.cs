using System.Runtime.InteropServices;
using static Pty.Core.Interop.Constants;
using static Pty.Core.Interop.Syscall;

namespace Pty.Core.Interop;

/// <summary>
/// The host's side of Native/supervisor.c: a helper process that is the program's parent in place of the host.
/// </summary>
internal sealed unsafe class Supervisor(ProcessHandle process, int socket, nint stack) : IDisposable
{
    private const int SIG_IGN = 1;

    private readonly Lock gate = new();

    // The program's handle, and whoever reaps the supervisor.
    private int owners = 2;

    /// <summary>Whether something else would reap a child of this host, and its status be lost.</summary>
    public static bool IsNeeded =>
        (Environment.ProcessId == 1 || IsChildSignalIgnored) && !ProcessHandle.KernelRecordsExits;

    public ProcessHandle Process => process;

    /// <summary>Whether it leads the session, with the program as its job.</summary>
    public bool LeadsSession { get; init; }

    /// <summary>Becomes readable when the program has exited.</summary>
    public int Socket { get; } = ReservedFdRange.MoveOut(Fd.MoveAboveStdio(socket));

    /// <summary>Whether the supervisor may have reaped the program, so that its pid is free.</summary>
    public bool HasReleasedPid { get; private set; }

    /// <summary>Stays null if someone killed the supervisor first.</summary>
    public ProcessExit? Exit { get; private set; }

    private static bool IsChildSignalIgnored
    {
        get
        {
            var action = default(Sigaction);
            return Call(SyscallNumber.rt_sigaction, SIGCHLD, 0, (nint)(&action), sizeof(ulong)) < 0
                || action.sa_handler == SIG_IGN
                || (action.sa_flags & SA_NOCLDWAIT) != 0;
        }
    }

    public static nint AllocateStack() => (nint)NativeMemory.AlignedAlloc(Shim.SUPERVISOR_STACK_SIZE, 16);

    public static void FreeStack(nint stack) => NativeMemory.AlignedFree((void*)stack);

    /// <summary>Makes the supervisor kill the program and all its descendants, without waiting for that.</summary>
    public void KillDescendants() => Send(Shim.COMMAND_KILL);

    /// <summary>Tells the supervisor what the host's death would.</summary>
    public void Disconnect()
    {
        lock (gate)
        {
            if (owners > 0)
            {
                // Closing would not do: a fork elsewhere in the host may hold a copy.
                Fd.ShutDown(Socket);
            }
        }
    }

    /// <summary>Reads the program's exit if it is there. Returns whether there is nothing more to wait for.</summary>
    public bool TryFinish(bool block)
    {
        if (!HasReleasedPid && (block || Fd.IsReady(Socket, POLLIN)))
        {
            var report = default(SupervisorReport);
            int length = Fd.Read(Socket, new Span<byte>(&report, sizeof(SupervisorReport)));
            Exit = length == sizeof(SupervisorReport) ? ProcessExit.Of(report.info, report.usage) : null;
            HasReleasedPid = true;
            Send(Shim.COMMAND_RELEASE);
        }

        return HasReleasedPid;
    }

    /// <summary>
    /// Both owners call this. The second call comes after the supervisor has exited, so its stack can be freed.
    /// </summary>
    public void Dispose()
    {
        lock (gate)
        {
            if (--owners == 0)
            {
                Fd.Close(Socket);
                process.Dispose();
                FreeStack(stack);
            }
        }
    }

    private void Send(byte command)
    {
        lock (gate)
        {
            if (owners > 0)
            {
                // This fails only if the supervisor has exited.
                Call(SyscallNumber.sendto, Socket, (nint)(&command), 1, SocketConstants.MSG_NOSIGNAL);
            }
        }
    }
}

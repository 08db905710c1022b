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
    private const int SHUT_WR = 1;

    private readonly Lock gate = new();
    private bool isHandedOver;
    private int owners = 1;

    /// <summary>Whether something else would reap a child of this host, and its status be lost.</summary>
    public static bool IsNeeded =>
        (Environment.ProcessId == 1 || IsChildSignalIgnored) && !ProcessHandle.KernelRecordsExits;

    /// <summary>Becomes readable when the program has exited, and again when the supervisor has.</summary>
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

    /// <summary>
    /// Lets the supervisor outlive the program, for the sake of its descendants. The caller must reap the process that
    /// is returned, and then call <see cref="Dispose"/> as a second owner.
    /// </summary>
    public ProcessHandle HandOver()
    {
        isHandedOver = true;
        owners++;
        return process;
    }

    /// <summary>Makes the supervisor kill the program and all its descendants, without waiting for that.</summary>
    public void KillDescendants() => Send(Shim.COMMAND_KILL);

    /// <summary>Reads the program's exit if it is there. Returns whether there is nothing more to wait for.</summary>
    public bool TryFinish(bool block)
    {
        if (!HasReleasedPid && (block || Fd.IsReady(Socket, POLLIN)))
        {
            var report = default(SupervisorReport);
            int length = Fd.Read(Socket, new Span<byte>(&report, sizeof(SupervisorReport)));
            Exit = length == sizeof(SupervisorReport) ? ProcessExit.Of(report.info, report.usage) : null;
            HasReleasedPid = true;
        }

        if (!HasReleasedPid)
        {
            return false;
        }

        if (isHandedOver)
        {
            Send(Shim.COMMAND_RELEASE);
            return true;
        }

        // Closing would not do: a fork elsewhere in the host may hold a copy.
        Call(SyscallNumber.shutdown, Socket, SHUT_WR);
        return process.Reap(block) is not null;
    }

    /// <summary>
    /// The last owner calls this once the supervisor has exited, since it runs on the stack until then.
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

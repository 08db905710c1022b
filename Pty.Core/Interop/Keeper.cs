using System.Runtime.InteropServices;
using static Pty.Core.Interop.Constants;
using static Pty.Core.Interop.Syscall;

namespace Pty.Core.Interop;

/// <summary>
/// The host's side of Native/keeper.c: a process that is the program's parent where the host cannot be.
/// </summary>
internal sealed unsafe class Keeper(ProcessHandle process, int socket, nint stack) : IDisposable
{
    private const int SIG_IGN = 1;
    private const int SHUT_WR = 1;

    /// <summary>Whether something else would reap a child of this host, and its status be lost.</summary>
    public static bool IsNeeded =>
        (Environment.ProcessId == 1 || IsChildSignalIgnored) && !ProcessHandle.KernelRecordsEndings;

    /// <summary>Becomes readable when the program has ended, and again when the keeper has.</summary>
    public int Socket { get; } = LowDescriptors.Vacate(Fd.AboveStandard(socket));

    /// <summary>Whether the keeper has stopped holding the program's pid.</summary>
    public bool HasLetGo { get; private set; }

    /// <summary>Stays null if someone killed the keeper first.</summary>
    public Ending? Ending { get; private set; }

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

    public static nint AllocateStack() => (nint)NativeMemory.AlignedAlloc(Shim.KEEPER_STACK_SIZE, 16);

    public static void FreeStack(nint stack) => NativeMemory.AlignedFree((void*)stack);

    /// <summary>Takes the program's ending if it is there, and returns whether the keeper has then gone too.</summary>
    public bool TryFinish(bool block)
    {
        if (!HasLetGo && (block || Fd.Has(Socket, POLLIN)))
        {
            var info = default(Siginfo);
            Ending =
                Fd.Read(Socket, new Span<byte>(&info, sizeof(Siginfo))) == sizeof(Siginfo)
                    ? Interop.Ending.Of(info)
                    : null;
            HasLetGo = true;
        }

        if (HasLetGo)
        {
            // Closing would not do: a fork elsewhere in the host may hold a copy.
            Call(SyscallNumber.shutdown, Socket, SHUT_WR);
        }

        return HasLetGo && process.ReapKeeper(block);
    }

    /// <summary>Call once the keeper has gone, since it runs on the stack until then.</summary>
    public void Dispose()
    {
        Fd.Close(Socket);
        process.Dispose();
        FreeStack(stack);
    }
}

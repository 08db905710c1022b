using System.Globalization;
using System.Runtime.InteropServices;
using Pty.Core.Interop;

namespace Pty.Core.Input;

/// <summary>The system call that a thread is blocked in, from /proc/PID/task/TID/syscall.</summary>
internal sealed class BlockedSyscall
{
    // The call's number, six arguments, the stack pointer and the program counter.
    private const int FieldCount = 9;

    private readonly string[] fields;

    private BlockedSyscall(int pid, int thread, string line, string[] fields)
    {
        Pid = pid;
        IsMainThread = thread == pid;
        ThreadDirectory = $"/proc/{pid}/task/{thread}";
        Line = line;
        this.fields = fields;
        Call = WaitCalls.Find(int.Parse(fields[0], CultureInfo.InvariantCulture), KernelIsArm64 == true);
    }

    /// <summary>Whether /proc shows calls, in numbers that are known.</summary>
    public static bool IsVisible => KernelIsArm64 is not null;

    public int Pid { get; }

    public bool IsMainThread { get; }

    /// <summary>The thread's directory in /proc.</summary>
    public string ThreadDirectory { get; }

    /// <summary>The text of its "syscall" file.</summary>
    public string Line { get; }

    /// <summary>Null for a call that waits neither for input nor for the clock.</summary>
    public WaitCall? Call { get; }

    public bool IsRead =>
        IsSplice
        || Call is WaitCall.read or WaitCall.readv or WaitCall.preadv2 or WaitCall.recvfrom or WaitCall.recvmsg;

    /// <summary>Whether it reads straight into another file.</summary>
    public bool IsSplice => Call is WaitCall.splice or WaitCall.sendfile;

    /// <summary>The file descriptor that a read takes from.</summary>
    public int Source => (int)this[Call == WaitCall.sendfile ? 1 : 0];

    /// <summary>How many bytes a plain read has asked for. Null for any other call.</summary>
    public ulong? ReadLength => Call == WaitCall.read ? this[2] : null;

    public bool IsEpoll => Call is WaitCall.epoll_wait or WaitCall.epoll_pwait or WaitCall.epoll_pwait2;

    /// <summary>Whether it is a 32-bit program, whose system call numbers differ.</summary>
    public bool Is32Bit => this[6] <= uint.MaxValue && this[7] <= uint.MaxValue && ProcFs.Is32Bit(ThreadDirectory);

    /// <summary>After how long the call returns by itself, or null if it does not.</summary>
    public TimeSpan? Timeout =>
        Call switch
        {
            WaitCall.poll => Milliseconds((int)this[2]),
            WaitCall.epoll_wait or WaitCall.epoll_pwait => Milliseconds((int)this[3]),
            WaitCall.ppoll => TimeAt(this[2], partsPerSecond: 1e9),
            WaitCall.epoll_pwait2 => TimeAt(this[3], partsPerSecond: 1e9),
            WaitCall.pselect6 => TimeAt(this[4], partsPerSecond: 1e9),
            WaitCall.select => TimeAt(this[4], partsPerSecond: 1e6),
            _ => null,
        };

    /// <summary>Whether the call has a time-out.</summary>
    public bool IsTimed =>
        Call switch
        {
            WaitCall.nanosleep or WaitCall.clock_nanosleep => true,
            WaitCall.futex => this[3] != 0,
            _ => Timeout is not null,
        };

    /// <summary>Under an emulator, the numbers that /proc shows are not this process's own.</summary>
    private static bool? KernelIsArm64 =>
        field ??= ProcFs.ReadText("/proc/thread-self/syscall", out int error)?.Split(' ')[0] switch
        {
            // The call that this thread is in is the read of that file.
            "0" => false,
            "63" => true,

            // A host that has gained a capability may inspect its children, though not itself.
            null when error == -Errno.EACCES => Platform.IsArm64,
            _ => null,
        };

    /// <summary>An argument, from 0.</summary>
    public ulong this[int index] => ProcFs.ParseHex(fields[1 + index]);

    /// <summary>Null for a thread that is running, or is outside a call.</summary>
    public static BlockedSyscall? Parse(int pid, int thread, string line)
    {
        string[] fields = line.Split(' ', StringSplitOptions.TrimEntries);
        return fields.Length == FieldCount ? new BlockedSyscall(pid, thread, line, fields) : null;
    }

    private static TimeSpan? Milliseconds(int count) => count < 0 ? null : TimeSpan.FromMilliseconds(count);

    private TimeSpan? TimeAt(ulong address, double partsPerSecond)
    {
        const long Never = int.MaxValue;
        Span<long> time = [0, 0];
        if (address == 0 || ProcFs.ReadMemory(ThreadDirectory, address, MemoryMarshal.AsBytes(time)) < 0)
        {
            return null;
        }

        double seconds = time[0] + (time[1] / partsPerSecond);
        return seconds is >= 0 and < Never ? TimeSpan.FromSeconds(seconds) : null;
    }
}

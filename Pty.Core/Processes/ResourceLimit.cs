namespace Pty.Core;

/// <summary>A resource that setrlimit(2) can limit. The values are those of Linux's <c>RLIMIT_</c> constants.</summary>
public enum ResourceKind
{
    /// <summary>RLIMIT_CPU: CPU time in seconds. The soft limit sends SIGXCPU, and the hard limit SIGKILL.</summary>
    CpuTime,

    /// <summary>RLIMIT_FSIZE: the size of a file that the process writes, in bytes.</summary>
    FileSize,

    /// <summary>RLIMIT_DATA: the heap and other private writable memory, in bytes.</summary>
    Data,

    /// <summary>RLIMIT_STACK: the main thread's stack, in bytes.</summary>
    Stack,

    /// <summary>RLIMIT_CORE: the size of a core dump, in bytes.</summary>
    CoreSize,

    /// <summary>RLIMIT_RSS: the resident set, in bytes. Linux stores it and does not enforce it.</summary>
    ResidentSet,

    /// <summary>RLIMIT_NPROC: the number of threads of the process's real user.</summary>
    Processes,

    /// <summary>RLIMIT_NOFILE: one more than the highest file descriptor number.</summary>
    OpenFiles,

    /// <summary>RLIMIT_MEMLOCK: locked memory, in bytes.</summary>
    LockedMemory,

    /// <summary>RLIMIT_AS: virtual memory, in bytes.</summary>
    AddressSpace,

    /// <summary>RLIMIT_LOCKS: the number of file locks. Linux stores it and does not enforce it.</summary>
    FileLocks,

    /// <summary>RLIMIT_SIGPENDING: the number of signals that may be queued for the real user.</summary>
    PendingSignals,

    /// <summary>RLIMIT_MSGQUEUE: the real user's POSIX message queues, in bytes.</summary>
    MessageQueueSize,

    /// <summary>RLIMIT_NICE: 20 minus the lowest nice value that the process may set.</summary>
    NicePriority,

    /// <summary>RLIMIT_RTPRIO: the highest real-time priority.</summary>
    RealTimePriority,

    /// <summary>RLIMIT_RTTIME: real-time CPU time without blocking, in microseconds.</summary>
    RealTimeCpuTime,
}

/// <summary>A limit on a resource, as in setrlimit(2).</summary>
/// <param name="Soft">The limit that the kernel enforces.</param>
/// <param name="Hard">How far the program may raise <paramref name="Soft"/> without privilege.</param>
public readonly record struct ResourceLimit(ulong Soft, ulong Hard)
{
    /// <summary>RLIM_INFINITY: no limit.</summary>
    public const ulong Infinity = ulong.MaxValue;
}

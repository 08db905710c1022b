namespace Pty.Core.Interop;

/// <summary>Each value holds the x64 number in its low half and the arm64 number in its high half.</summary>
internal enum SyscallNumber
{
    read = 0 | (63 << 16),
    write = 1 | (64 << 16),
    close = 3 | (57 << 16),
    ioctl = 16 | (29 << 16),
    sched_yield = 24 | (124 << 16),
    kill = 62 | (129 << 16),
    fcntl = 72 | (25 << 16),
    getuid = 102 | (174 << 16),
    geteuid = 107 | (175 << 16),
    setsid = 112 | (157 << 16),
    getpgid = 121 | (155 << 16),
    getsid = 124 | (156 << 16),
    prctl = 157 | (167 << 16),
    clock_gettime = 228 | (113 << 16),
    epoll_ctl = 233 | (21 << 16),
    waitid = 247 | (95 << 16),
    openat = 257 | (56 << 16),
    fchownat = 260 | (54 << 16),
    newfstatat = 262 | (79 << 16),
    readlinkat = 267 | (78 << 16),
    fchmodat = 268 | (53 << 16),
    ppoll = 271 | (73 << 16),
    epoll_pwait = 281 | (22 << 16),
    eventfd2 = 290 | (19 << 16),
    epoll_create1 = 291 | (20 << 16),
    dup3 = 292 | (24 << 16),
    pidfd_send_signal = 424 | (424 << 16),
}

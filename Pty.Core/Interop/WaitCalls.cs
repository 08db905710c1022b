namespace Pty.Core.Interop;

/// <summary>
/// The system calls in which a thread can wait for input or the clock, numbered as in <see cref="SyscallNumber"/>.
/// </summary>
internal enum WaitCall
{
    read = 0 | (63 << 16),
    poll = 7 | WaitCalls.NotOnArm64,
    readv = 19 | (65 << 16),
    select = 23 | WaitCalls.NotOnArm64,
    nanosleep = 35 | (101 << 16),
    sendfile = 40 | (71 << 16),
    recvfrom = 45 | (207 << 16),
    recvmsg = 47 | (212 << 16),
    futex = 202 | (98 << 16),
    restart_syscall = 219 | (128 << 16),
    clock_nanosleep = 230 | (115 << 16),
    epoll_wait = 232 | WaitCalls.NotOnArm64,
    pselect6 = 270 | (72 << 16),
    ppoll = 271 | (73 << 16),
    splice = 275 | (76 << 16),
    epoll_pwait = 281 | (22 << 16),
    preadv2 = 327 | (286 << 16),
    epoll_pwait2 = 441 | (441 << 16),
}

internal static class WaitCalls
{
    public const int NotOnArm64 = 0x7fff << 16;

    private static readonly WaitCall[] All = Enum.GetValues<WaitCall>();

    public static int On(this WaitCall call, bool arm64) => ((SyscallNumber)call).On(arm64);

    public static WaitCall? Find(int number, bool arm64) =>
        Array.FindIndex(All, call => call.On(arm64) == number) is >= 0 and int at ? All[at] : null;
}

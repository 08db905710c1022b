/*
 * A parent for the program, in hosts whose children are reaped behind their back: by the runtime as pid 1, or by the
 * kernel when SIGCHLD is ignored. Both pass over a child that has no exit signal. exec would give it one, so the keeper
 * never executes anything. It shares the host's memory, and so costs the same whatever the heap.
 *
 * It talks to Interop/Keeper.cs over a socket: one byte once the start is over, then a siginfo_t when the program has
 * ended. It reaps the program only when the host's side shuts, so the pid is the program's for as long as the host may
 * signal it. That side also shuts when the host dies.
 */
#include "shim.h"

struct keeper {
    struct spawn_request *request;
    int socket;
};

/* The keeper's errno is the calling thread's. Once that thread goes on, or ends, the keeper may use only this. */
static long bare_call(long number, long a, long b, long c, long d)
{
#if defined(__x86_64__)
    register long fourth __asm__("r10") = d, fifth __asm__("r8") = 0, sixth __asm__("r9") = 0;
    __asm__ volatile("syscall" : "+a"(number) : "D"(a), "S"(b), "d"(c), "r"(fourth), "r"(fifth), "r"(sixth) : "rcx", "r11", "memory");
    return number;
#elif defined(__aarch64__)
    register long x8 __asm__("x8") = number, x0 __asm__("x0") = a, x1 __asm__("x1") = b, x2 __asm__("x2") = c;
    register long x3 __asm__("x3") = d, x4 __asm__("x4") = 0, x5 __asm__("x5") = 0;
    __asm__ volatile("svc 0" : "+r"(x0) : "r"(x8), "r"(x1), "r"(x2), "r"(x3), "r"(x4), "r"(x5) : "memory");
    return x0;
#else
#error "The shim supports x64 and arm64."
#endif
}

static void watch(int pid, int socket, int child_signals)
{
    struct pollfd events[2] = {{socket, POLLIN, 0}, {child_signals, POLLIN, 0}};
    siginfo_t ending;
    struct signalfd_siginfo signal;

    for (int told = 0; !events[0].revents; bare_call(SYS_ppoll, (long)events, 2, 0, 0)) {
        bare_call(SYS_read, child_signals, (long)&signal, sizeof signal, 0);
        ending.si_pid = 0;
        if (!told && bare_call(SYS_waitid, P_PID, pid, (long)&ending, WEXITED | WNOHANG | WNOWAIT) == 0 && ending.si_pid != 0)
            told = bare_call(SYS_sendto, socket, (long)&ending, sizeof ending, MSG_NOSIGNAL) > 0;
    }
    bare_call(SYS_waitid, P_PID, pid, (long)&ending, WEXITED | WNOHANG);
}

/* Every signal stays blocked in the keeper, since its handlers are copies of the host's. */
static int run_keeper(void *argument)
{
    static const uint64_t default_action[4], child_signal = 1ull << (SIGCHLD - 1);
    struct spawn_request *request = ((struct keeper *)argument)->request;
    int socket = ((struct keeper *)argument)->socket;

    long result = CALL(setsid, 0);
    if (result >= 0)
        result = CALL(rt_sigaction, SIGCHLD, default_action, 0, sizeof child_signal);
    if (result >= 0)
        result = CALL(signalfd4, -1, &child_signal, sizeof child_signal, SFD_NONBLOCK | SFD_CLOEXEC);
    int child_signals = (int)result;
    if (result >= 0)
        spawn(request);
    else
        record(request, STEP_KEEPER, result);

    struct descriptor_mapping own = {socket, socket};
    if ((result = close_others(&(struct kept){&own, 1, child_signals})) < 0)
        record(request, STEP_KEEPER, result);
    CALL(chdir, "/");
    CALL(prctl, PR_SET_NAME, "pty-keeper");

    int pid = request->pid;
    bare_call(SYS_sendto, socket, (long)"", 1, MSG_NOSIGNAL);
    if (pid > 0)
        watch(pid, socket, child_signals);
    return 0;
}

/* Returns 0 if this system has no such clone, as under an emulator, and nothing has happened. */
static int spawn_kept(struct spawn_request *request)
{
    int ends[2];
    long result = CALL(socketpair, AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, ends);
    if (result < 0) {
        record(request, STEP_KEEPER, result);
        return 1;
    }

    struct keeper keeper = {request, ends[1]};
    uint64_t mask;
    long blocked = result = block_signals(&mask);
    if (blocked == 0) {
        do {
            result = clone(run_keeper, request->keeper_stack + KEEPER_STACK_SIZE, CLONE_VM, &keeper);
        } while (result < 0 && errno == EINTR);
        if (result < 0)
            result = -errno;
    }

    /* Until its first byte the keeper has the use of this thread's errno, and of the request. */
    char started;
    long count = 0;
    bare_call(SYS_close, ends[1], 0, 0, 0);
    while (result > 0 && (count = bare_call(SYS_read, ends[0], (long)&started, 1, 0)) == -EINTR) {
    }
    if (blocked == 0)
        restore_signals(&mask);

    if (result > 0) {
        request->keeper = (int32_t)result;
        request->keeper_socket = ends[0];
        if (count <= 0)
            record(request, STEP_KEEPER, -ESRCH);
        return 1;
    }

    syscall(SYS_close, ends[0]);
    if (result != -EINVAL)
        record(request, STEP_CLONE, result);
    return result != -EINVAL;
}

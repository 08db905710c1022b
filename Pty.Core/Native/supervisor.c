/*
 * A helper process that is the program's parent in place of the host. It has two uses.
 *
 * Some hosts have their children reaped behind their back: by the runtime as pid 1, or by the kernel when SIGCHLD is
 * ignored. Both pass over a child that has no exit signal. exec would give it one, so the supervisor never executes
 * anything. It shares the host's memory, and so costs the same whatever the heap's size.
 *
 * For ContainDescendants it is a subreaper (PR_SET_CHILD_SUBREAPER), so that no descendant can leave its process tree.
 *
 * It talks to Interop/Supervisor.cs over a socket. It sends one byte once the start is over, and a supervisor_report when
 * the program has exited. It reaps the program only after COMMAND_RELEASE or EOF, so the pid cannot be reused while the
 * host may signal it. EOF also comes when the host dies. A subreaper then kills all descendants.
 */
#include "shim.h"

struct supervisor {
    struct spawn_request *request;
    int socket;
};

struct supervision {
    int socket;
    int child_signals;
    int contains_descendants;
    int program; /* its pid, until the host has released it */
    int has_reported;
};

/* Reports the program's exit, and reaps every other child that has exited. Returns whether any child is left. */
static int reap_children(struct supervision *state)
{
    struct supervisor_report report;
    for (;;) {
        report.info.si_pid = 0;
        if (raw_syscall(SYS_waitid, P_ALL, 0, (long)&report.info, WEXITED | WNOHANG | WNOWAIT, (long)&report.usage) < 0)
            return 0;

        int pid = report.info.si_pid;
        if (pid <= 0)
            return 1;
        if (pid == state->program)
            break;
        raw_syscall(SYS_waitid, P_PID, pid, (long)&report.info, WEXITED | WNOHANG, 0);
    }

    if (!state->has_reported)
        state->has_reported = raw_syscall(SYS_sendto, state->socket, (long)&report, sizeof report, MSG_NOSIGNAL, 0) > 0;
    return 1;
}

static void supervise(struct supervision *state)
{
    struct pollfd events[2] = {{state->child_signals, POLLIN, 0}, {state->socket, POLLIN, 0}};
    struct signalfd_siginfo signal;
    int is_connected = 1, is_killing = 0;
    for (;;) {
        raw_syscall(SYS_read, state->child_signals, (long)&signal, sizeof signal, 0, 0);
        if (!reap_children(state) || (!is_connected && !state->contains_descendants))
            return;
        if (is_killing && !kill_children() && !state->program)
            return;

        events[1].revents = 0;
        raw_syscall(SYS_ppoll, (long)events, is_connected ? 2 : 1, 0, 0, 0);
        if (!events[1].revents)
            continue;

        char command = 0;
        is_connected = raw_syscall(SYS_read, state->socket, (long)&command, 1, 0, 0) > 0;
        if (command == COMMAND_RELEASE || !is_connected)
            state->program = 0;
        if (command == COMMAND_KILL || !is_connected)
            is_killing = 1;
    }
}

/* Every signal stays blocked in the supervisor, since its handlers are copies of the host's. */
static int run_supervisor(void *argument)
{
    static const uint64_t default_action[4], child_signal = 1ull << (SIGCHLD - 1);
    struct spawn_request *request = ((struct supervisor *)argument)->request;
    int socket = ((struct supervisor *)argument)->socket;

    long result = CALL(setsid, 0);
    if (result >= 0)
        result = CALL(rt_sigaction, SIGCHLD, default_action, 0, sizeof child_signal);
    if (result >= 0 && request->contains_descendants)
        result = CALL(prctl, PR_SET_CHILD_SUBREAPER, 1);
    if (result >= 0)
        result = CALL(signalfd4, -1, &child_signal, sizeof child_signal, SFD_NONBLOCK | SFD_CLOEXEC);
    int child_signals = (int)result;
    if (result >= 0)
        spawn(request);
    else
        record(request, STEP_SUPERVISOR, result);

    struct descriptor_mapping own = {socket, socket};
    if ((result = close_others(&(struct kept){&own, 1, child_signals})) < 0)
        record(request, STEP_SUPERVISOR, result);
    CALL(chdir, "/");
    CALL(prctl, PR_SET_NAME, "pty-keeper");

    /* After this byte the host's thread goes on, so neither the request nor errno may be used again. */
    struct supervision state = {socket, child_signals, request->contains_descendants, request->pid, 0};
    raw_syscall(SYS_sendto, socket, (long)"", 1, MSG_NOSIGNAL, 0);
    if (state.program > 0)
        supervise(&state);
    return 0;
}

/* Returns 0 if this system has no such clone, as under an emulator, and nothing has happened. */
static int spawn_supervised(struct spawn_request *request)
{
    int ends[2];
    long result = CALL(socketpair, AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, ends);
    if (result < 0) {
        record(request, STEP_SUPERVISOR, result);
        return 1;
    }

    struct supervisor supervisor = {request, ends[1]};
    uint64_t mask;
    long blocked = result = block_signals(&mask);
    if (blocked == 0) {
        do {
            result = clone(run_supervisor, request->supervisor_stack + SUPERVISOR_STACK_SIZE, CLONE_VM, &supervisor);
        } while (result < 0 && errno == EINTR);
        if (result < 0)
            result = -errno;
    }

    /* Until its first byte the supervisor has the use of this thread's errno, and of the request. */
    char started;
    long count = 0;
    raw_syscall(SYS_close, ends[1], 0, 0, 0, 0);
    while (result > 0 && (count = raw_syscall(SYS_read, ends[0], (long)&started, 1, 0, 0)) == -EINTR) {
    }
    if (blocked == 0)
        restore_signals(&mask);

    if (result > 0) {
        request->supervisor = (int32_t)result;
        request->supervisor_socket = ends[0];
        if (count <= 0)
            record(request, STEP_SUPERVISOR, -ESRCH);
        return 1;
    }

    syscall(SYS_close, ends[0]);
    if (result == -EINVAL && !request->contains_descendants)
        return 0;

    record(request, result == -EINVAL ? STEP_SUPERVISOR : STEP_CLONE, result);
    return 1;
}

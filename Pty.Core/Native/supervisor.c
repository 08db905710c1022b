/*
 * A helper process that is the program's parent in place of the host. It has three uses.
 *
 * For RunAsync it leads the session, and the program is its foreground job, as under a shell.
 *
 * Some hosts have their children reaped behind their back: by the runtime as pid 1, or by the kernel when SIGCHLD is
 * ignored. There it reports the program's exit status.
 *
 * For ContainDescendants it is a subreaper (PR_SET_CHILD_SUBREAPER), so that no descendant can leave its process tree.
 *
 * It begins in the host's memory, and so costs the same whatever the heap's size. A subreaper must outlive the host, and
 * executes keeper.c once the program has started. Any other stays, without privileges.
 */
#include "supervise.c"
#include "isolation.c"

struct supervisor {
    struct spawn_request *request;
    int socket;
};

/* Returns the signalfd for SIGCHLD, or -errno. */
static long prepare_supervisor(const struct spawn_request *request)
{
    static const uint64_t default_action[4], child_signal = 1ull << (SIGCHLD - 1);
    long result = CALL(setsid, 0);
    if (result >= 0 && request->is_job)
        result = CALL(ioctl, request->terminal, TIOCSCTTY);
    if (result >= 0)
        result = CALL(rt_sigaction, SIGCHLD, default_action, 0, sizeof child_signal);
    if (result >= 0 && request->contains_descendants)
        result = CALL(prctl, PR_SET_CHILD_SUBREAPER, 1);
    return result < 0 ? result : CALL(signalfd4, -1, &child_signal, sizeof child_signal, SFD_NONBLOCK | SFD_CLOEXEC);
}

static long keep_own_descriptors(const struct supervision *state)
{
    int other = state->terminal < 0 ? state->socket : state->terminal;
    int low = other < state->socket ? other : state->socket, high = other + state->socket - low;
    struct descriptor_mapping rising[] = {{low, low}, {high, high}};
    return close_others(&(struct kept){rising, 2, state->child_signals});
}

/* Once supervise has sent its first byte, the host's thread goes on, so neither the request nor errno may be used. */
static int run_supervisor(void *argument)
{
    struct spawn_request *request = ((struct supervisor *)argument)->request;
    long result = prepare_supervisor(request);
    if (result >= 0)
        spawn(request);
    else
        record(request, STEP_SUPERVISOR, result);

    struct supervision state = {
        .socket = ((struct supervisor *)argument)->socket,
        .child_signals = (int)result,
        .terminal = request->is_job ? request->terminal : -1,
        .contains_descendants = request->contains_descendants,
        .program = request->pid,
    };
    if ((result = keep_own_descriptors(&state)) < 0)
        record(request, STEP_SUPERVISOR, result);
    CALL(chdir, "/");
    CALL(prctl, PR_SET_NAME, SUPERVISOR_NAME);

    if (!state.contains_descendants)
        give_up_privileges();
    else if (request->failure.step == STEP_NONE)
        execute_keeper(&state);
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

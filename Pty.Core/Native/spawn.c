/* Clones the child, and takes it through the steps before exec. */
#include "shim.h"

#define KEEP_ID UINT32_MAX
#define SIGNAL_COUNT 64

static void reset_signals(struct child *child)
{
    static const uint64_t default_action[4], all = UINT64_MAX;
    static const struct timespec no_wait;

    for (int number = 1; number <= SIGNAL_COUNT; number++) {
        if (number == SIGKILL || number == SIGSTOP)
            continue;
        long result = CALL(rt_sigaction, number, default_action, 0, sizeof all);
        /* Emulators keep a few real-time signals for themselves. */
        if (result != -EINVAL)
            must(child, STEP_SIGNALS, result);
    }

    /* Whatever is pending was meant for the host's process group, which the child has left by now. */
    while (CALL(rt_sigtimedwait, &all, 0, &no_wait, sizeof all) > 0) {
    }
}

static void change_identity(struct child *child)
{
    const struct spawn_request *request = child->request;

    if (request->group_count >= 0)
        must(child, STEP_GROUPS, CALL(setgroups, request->group_count, request->groups));
    if (request->group != KEEP_ID)
        must(child, STEP_GROUP, CALL(setresgid, request->group, request->group, request->group));
    if (request->user != KEEP_ID) {
        must(child, STEP_USER, CALL(setresuid, request->user, request->user, request->user));
        /* A host that is not root would pass on the very capability that let it change user. EINVAL: gVisor. */
        long result = CALL(prctl, PR_CAP_AMBIENT, PR_CAP_AMBIENT_CLEAR_ALL);
        if (result != -EINVAL)
            must(child, STEP_USER, result);
    }
}

static int run_child(void *argument)
{
    static const uint64_t none;
    struct child *child = argument;
    const struct spawn_request *request = child->request;

    child->shares_memory = 1;
    must(child, STEP_SESSION, request->is_job ? CALL(setpgid, 0, 0) : CALL(setsid, 0));
    reset_signals(child);
    if (request->is_job) {
        int group = (int)CALL(getpid, 0);
        must(child, STEP_TERMINAL, CALL(ioctl, request->terminal, TIOCSPGRP, &group));
    } else if (request->terminal >= 0) {
        must(child, STEP_TERMINAL, CALL(ioctl, request->terminal, TIOCSCTTY));
    }
    arrange_descriptors(child);
    set_resources(child);
    change_identity(child);
    if (request->directory)
        must(child, STEP_DIRECTORY, CALL(chdir, request->directory));
    must(child, STEP_SIGNALS, set_signal_mask(&none, 0));
    find_and_execute(child);
}

static long clone_with(struct child *child, int flags)
{
    _Alignas(16) char stack[CHILD_STACK_SIZE];
    long pid;
    child->shares_descriptors = flags & CLONE_FILES;
    do {
        pid = clone(run_child, stack + sizeof stack, CLONE_VM | CLONE_VFORK | SIGCHLD | flags, child, &child->request->pidfd);
    } while (pid < 0 && errno == EINTR);
    if (pid > 0)
        return pid;

    child->request->pidfd = -1; /* the kernel may have stored a number before it gave up */
    return -errno;
}

/* clone3(2), for which libc has no wrapper. The child calls run_child on its own stack, and never returns. */
static long clone3_child(const uint64_t *arguments, long size, struct child *child)
{
#if defined(__x86_64__)
    long result = SYS_clone3;
    __asm__ volatile("syscall; test %%rax, %%rax; jnz 1f; mov %[child], %%rdi; call *%[run]; 1:"
                     : "+&a"(result) : "D"(arguments), "S"(size), [child] "b"(child), [run] "d"(run_child) : "rcx", "r11", "cc", "memory");
    return result;
#else
    register long x8 __asm__("x8") = SYS_clone3, x0 __asm__("x0") = (long)arguments, x1 __asm__("x1") = size;
    __asm__ volatile("svc 0; cbnz x0, 1f; mov x0, %[child]; blr %[run]; 1:"
                     : "+&r"(x0) : "r"(x8), "r"(x1), [child] "r"(child), [run] "r"(run_child) : "memory");
    return x0;
#endif
}

/*
 * Creates the child inside its cgroup. One that joined later would still share the host's memory, and a cpuset would
 * migrate the host's pages. On failure, as under a seccomp filter, the child joins by itself and reports any error.
 */
static long clone_into_cgroup(struct child *child)
{
    _Alignas(16) char stack[CHILD_STACK_SIZE];
    struct spawn_request *request = child->request;
    long directory = CALL(openat, AT_FDCWD, request->cgroup, O_PATH | O_CLOEXEC);
    if (directory < 0)
        return directory;

    /* struct clone_args: flags, pidfd, child_tid, parent_tid, exit_signal, stack, stack_size, tls, set_tid and its size, cgroup. */
    uint64_t flags = CLONE_VM | CLONE_VFORK | CLONE_INTO_CGROUP | (request->supervisor_stack ? 0 : CLONE_PIDFD);
    uint64_t arguments[] = {flags, (uint64_t)&request->pidfd, 0, 0, SIGCHLD, (uint64_t)stack, sizeof stack, 0, 0, 0, (uint64_t)directory};
    child->is_in_cgroup = 1;
    long pid = clone3_child(arguments, sizeof arguments, child);
    child->is_in_cgroup = 0;
    syscall(SYS_close, directory);

    /* Some kernels kill a child at birth if cgroup.kill has ever been used there. */
    if (pid > 0 && !child->shares_memory) {
        CALL(wait4, pid, 0, __WALL);
        syscall(SYS_close, request->pidfd);
        pid = -ESRCH;
    }
    if (pid < 0)
        request->pidfd = -1;
    return pid;
}

/* The child can then borrow the host's table, and take a copy of the low part before it changes anything. */
static int can_copy_in_part(const struct child *child)
{
    const struct spawn_request *request = child->request;
    int limit = request->copy_limit;
    for (int i = 0; i < request->mapping_count; i++) {
        if (request->mappings[i].source >= limit)
            return 0;
    }
    return request->terminal < limit && child->report < limit && CALL(close_range, UINT32_MAX, UINT32_MAX) == 0;
}

static long clone_child(struct child *child)
{
    uint64_t mask;
    long pid = block_signals(&mask);
    if (pid < 0)
        return pid;

    if (child->request->cgroup && (pid = clone_into_cgroup(child)) > 0) {
        restore_signals(&mask);
        return pid;
    }

    /* Kernels before 5.2 ignore CLONE_PIDFD. Sandboxes and emulators refuse it. A supervisor has no use for it. */
    int extras = child->request->supervisor_stack ? 0 : CLONE_PIDFD | (can_copy_in_part(child) ? CLONE_FILES : 0);
    pid = clone_with(child, extras);
    if (extras && pid < 0 && pid != -EAGAIN && pid != -EMFILE && pid != -ENFILE)
        pid = clone_with(child, 0);

    restore_signals(&mask);
    return pid;
}

/* vfork lets the parent go early in exec. The pipe closes at its end, when /proc shows the new program. */
static long await_exec(struct child *child, int pipe)
{
    struct spawn_failure *failure = &child->request->failure;
    if (!child->shares_memory)
        return CALL(read, pipe, failure, sizeof *failure);

    /* The outcome is known. Bound the wait, since a fork elsewhere in the host may hold the pipe open for good. */
    struct pollfd closed = {pipe, POLLIN, 0};
    struct timespec limit = {1, 0};
    CALL(ppoll, &closed, 1, &limit);
    return 0;
}

static void spawn(struct spawn_request *request)
{
    int pipe[2];
    long result = CALL(pipe2, pipe, O_CLOEXEC);
    if (result < 0) {
        record(request, STEP_PIPE, result);
        return;
    }

    struct child child = {.request = request, .report = pipe[1]};
    long pid = clone_child(&child);
    syscall(SYS_close, pipe[1]);
    if (pid < 0) {
        record(request, STEP_CLONE, pid);
    } else {
        request->pid = (int32_t)pid;
        if ((result = await_exec(&child, pipe[0])) < 0)
            record(request, STEP_PIPE, result);
    }
    syscall(SYS_close, pipe[0]);
}

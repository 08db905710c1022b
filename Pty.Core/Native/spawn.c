/*
 * The steps between clone and exec, which managed code cannot take.
 *
 * The child borrows the host's memory until it executes, so it must not allocate, lock or run a signal handler.
 * libc's headers supply constants only. Nothing is imported but clone, syscall and __errno_location, which lets
 * one binary load on glibc and on musl. Interop/Shim.cs mirrors the request and the steps.
 */
#define _GNU_SOURCE
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <sched.h>
#include <signal.h>
#include <stdint.h>
#include <sys/ioctl.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

#ifndef CLONE_PIDFD
#define CLONE_PIDFD 0x1000
#endif
#ifndef SYS_close_range
#define SYS_close_range 436
#endif
#ifndef CLOSE_RANGE_UNSHARE
#define CLOSE_RANGE_UNSHARE 2
#endif

#define KEEP_ID UINT32_MAX
#define SIGNAL_COUNT 64
#define REPORT_FD 3

enum spawn_step {
    STEP_NONE,
    STEP_PIPE,
    STEP_CLONE,
    STEP_SIGNALS,
    STEP_SESSION,
    STEP_TERMINAL,
    STEP_DESCRIPTORS,
    STEP_GROUPS,
    STEP_GROUP,
    STEP_USER,
    STEP_DIRECTORY,
    STEP_FIND,
    STEP_EXECUTE,
};

struct spawn_failure {
    int32_t step;
    int32_t error;
    int32_t path_index;
};

struct spawn_request {
    const char *const *paths; /* where the program may be, in the order to try */
    const char *const *argv;
    const char *const *envp;
    const char *directory; /* null: the host's */
    const uint32_t *groups;
    int32_t group_count; /* -1: the host's */
    uint32_t user;
    uint32_t group;
    int32_t terminal;
    int32_t standard_error; /* -1: the terminal */
    int32_t copy_limit;     /* if not 0, the child had better not copy the host's descriptors from this number up */

    /* Results. A pid above 0 is the caller's to reap, even after a failure. */
    int32_t pid;
    int32_t pidfd;
    struct spawn_failure failure;
};

struct child {
    struct spawn_request *request;
    int report;
    int shares_descriptors;
    volatile int shares_memory; /* stays 0 where an emulator turns vfork into fork */
};

/* A system call in the kernel's own convention, -errno on failure, repeated when interrupted. */
static long call(long number, long a, long b, long c, long d, long e)
{
    long result;
    do {
        result = syscall(number, a, b, c, d, e);
    } while (result == -1 && errno == EINTR);
    return result == -1 ? -errno : result;
}

#define CALL_(number, a, b, c, d, e, ...) call(number, (long)(a), (long)(b), (long)(c), (long)(d), (long)(e))
#define CALL(...) CALL_(SYS_##__VA_ARGS__, 0, 0, 0, 0, 0, 0)

static long set_signal_mask(const uint64_t *mask, uint64_t *previous)
{
    return call(SYS_rt_sigprocmask, SIG_SETMASK, (long)mask, (long)previous, sizeof *mask, 0);
}

static _Noreturn void fail(struct child *child, enum spawn_step step, long result)
{
    struct spawn_failure *failure = &child->request->failure;
    failure->step = step;
    failure->error = (int32_t)-result;
    CALL(write, child->report, failure, sizeof *failure);
    for (;;)
        syscall(SYS_exit_group, 127);
}

static long must(struct child *child, enum spawn_step step, long result)
{
    if (result < 0)
        fail(child, step, result);
    return result;
}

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

static int above_standard(struct child *child, int fd)
{
    return fd > 2 ? fd : (int)must(child, STEP_DESCRIPTORS, CALL(fcntl, fd, F_DUPFD_CLOEXEC, 3));
}

static long close_listed(int first)
{
    struct entry {
        uint64_t inode, offset;
        uint16_t length;
        uint8_t type;
        char name[];
    };
    _Alignas(struct entry) char buffer[2048];

    /* Listing a descriptor costs far more than closing it, and most lie close together. This also makes room in a full table. */
    for (long fd = first, misses = 0; misses < 32; fd++)
        misses = syscall(SYS_close, fd) == 0 ? 0 : misses + 1;

    long directory = CALL(openat, AT_FDCWD, "/proc/self/fd", O_RDONLY | O_CLOEXEC);
    if (directory < 0)
        return directory;

    long size;
    while ((size = CALL(getdents64, directory, buffer, sizeof buffer)) > 0) {
        for (long at = 0; at < size;) {
            const struct entry *entry = (const struct entry *)(buffer + at);
            long fd = 0;
            for (const char *digit = entry->name; *digit >= '0' && *digit <= '9'; digit++)
                fd = fd * 10 + (*digit - '0');
            if (fd >= first && fd != directory)
                syscall(SYS_close, fd);
            at += entry->length;
        }
    }
    return size;
}

/* Only the last resort takes time in step with the descriptor limit. */
static void close_from(struct child *child, int first)
{
    if (CALL(close_range, first, UINT32_MAX) == 0 || close_listed(first) == 0)
        return;

    uint64_t limit[2];
    must(child, STEP_DESCRIPTORS, CALL(prlimit64, 0, RLIMIT_NOFILE, 0, limit));
    for (uint64_t fd = first; fd < limit[1]; fd++)
        syscall(SYS_close, fd);
}

static void arrange_descriptors(struct child *child)
{
    const struct spawn_request *request = child->request;

    if (child->shares_descriptors)
        must(child, STEP_DESCRIPTORS, CALL(close_range, request->copy_limit, UINT32_MAX, CLOSE_RANGE_UNSHARE));

    /* In a host that has closed its standard streams, a source may sit where another must go. */
    child->report = above_standard(child, child->report);
    int terminal = above_standard(child, request->terminal);
    int error = request->standard_error < 0 ? terminal : above_standard(child, request->standard_error);

    must(child, STEP_DESCRIPTORS, CALL(dup3, terminal, 0));
    must(child, STEP_DESCRIPTORS, CALL(dup3, terminal, 1));
    must(child, STEP_DESCRIPTORS, CALL(dup3, error, 2));
    if (child->report != REPORT_FD)
        child->report = (int)must(child, STEP_DESCRIPTORS, CALL(dup3, child->report, REPORT_FD, O_CLOEXEC));
    close_from(child, REPORT_FD + 1);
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
        /* A host that is not root would pass on the very capability that let it change user. EINVAL: before 4.3. */
        long result = CALL(prctl, PR_CAP_AMBIENT, PR_CAP_AMBIENT_CLEAR_ALL);
        if (result != -EINVAL)
            must(child, STEP_USER, result);
    }
}

static long execute(const struct spawn_request *request, const char *path)
{
    static const struct timespec millisecond = {0, 1000000};

    /* A file that the host has just written stays busy while another thread's child holds a copy of the descriptor. */
    long result;
    for (int tries = 100; (result = CALL(execve, path, request->argv, request->envp)) == -ETXTBSY && tries > 0; tries--)
        CALL(nanosleep, &millisecond);
    return result;
}

/* As a shell does: pass over what is absent or not executable, and stop at any other failure. */
static _Noreturn void find_and_execute(struct child *child)
{
    struct spawn_request *request = child->request;
    enum spawn_step step = STEP_FIND;
    long error = -ENOENT;

    for (int index = 0; request->paths[index]; index++) {
        long result = CALL(faccessat, AT_FDCWD, request->paths[index], F_OK);
        if (result == -ENOENT || result == -ENOTDIR || result == -EACCES || result == -ELOOP || result == -ENAMETOOLONG) {
            if (step == STEP_FIND)
                error = result;
            continue;
        }

        if (result == 0)
            result = execute(request, request->paths[index]);
        if (step == STEP_FIND || result != -EACCES) {
            step = STEP_EXECUTE;
            error = result;
            request->failure.path_index = index;
        }
        if (result != -EACCES)
            break;
    }
    fail(child, step, error);
}

static int run_child(void *argument)
{
    static const uint64_t none;
    struct child *child = argument;
    const struct spawn_request *request = child->request;

    child->shares_memory = 1;
    must(child, STEP_SESSION, CALL(setsid, 0));
    reset_signals(child);
    must(child, STEP_TERMINAL, CALL(ioctl, request->terminal, TIOCSCTTY));
    arrange_descriptors(child);
    change_identity(child);
    if (request->directory)
        must(child, STEP_DIRECTORY, CALL(chdir, request->directory));
    must(child, STEP_SIGNALS, set_signal_mask(&none, 0));
    find_and_execute(child);
}

static long clone_with(struct child *child, int flags)
{
    _Alignas(16) char stack[16384];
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

/* The child can then borrow the host's table, and take a copy of the low part before it changes anything. */
static int can_copy_in_part(const struct child *child)
{
    int limit = child->request->copy_limit;
    return child->request->terminal < limit && child->request->standard_error < limit && child->report < limit &&
           CALL(close_range, UINT32_MAX, UINT32_MAX) == 0;
}

static long clone_child(struct child *child)
{
    static const uint64_t all = UINT64_MAX;

    uint64_t mask;
    long pid = set_signal_mask(&all, &mask);
    if (pid < 0)
        return pid;

    /* Kernels before 5.2 ignore CLONE_PIDFD. Sandboxes and emulators refuse it. */
    pid = clone_with(child, CLONE_PIDFD | (can_copy_in_part(child) ? CLONE_FILES : 0));
    if (pid < 0 && pid != -EAGAIN && pid != -EMFILE && pid != -ENFILE)
        pid = clone_with(child, 0);

    /* Nobody could repair this thread's mask later, so one refusal is not taken as final. */
    if (set_signal_mask(&mask, 0) < 0)
        set_signal_mask(&mask, 0);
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

__attribute__((visibility("default"))) void ptycore_spawn(struct spawn_request *request)
{
    request->pid = request->pidfd = -1;
    request->failure.step = STEP_NONE;

    int pipe[2];
    enum spawn_step step = STEP_PIPE;
    long result = CALL(pipe2, pipe, O_CLOEXEC);
    if (result == 0) {
        struct child child = {request, pipe[1], 0, 0};
        result = clone_child(&child);
        syscall(SYS_close, pipe[1]);
        if (result > 0) {
            request->pid = (int32_t)result;
            result = await_exec(&child, pipe[0]);
        } else {
            step = STEP_CLONE;
        }
        syscall(SYS_close, pipe[0]);
    }

    if (result < 0) {
        request->failure.step = step;
        request->failure.error = (int32_t)-result;
    }
}

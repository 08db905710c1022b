/* The request and the steps, which Interop/Shim.cs mirrors, and what every part of the shim uses. */
#pragma once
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
#include <sys/signalfd.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/wait.h>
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

enum spawn_step {
    STEP_NONE,
    STEP_PIPE,
    STEP_KEEPER,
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

struct descriptor_mapping {
    int32_t source; /* the host's number; the child overwrites it */
    int32_t target;
};

struct spawn_request {
    const char *const *paths; /* where the program may be, in the order to try */
    const char **argv;        /* with one spare place before it */
    const char *const *envp;
    const char *directory; /* null: the host's */
    const uint32_t *groups;
    struct descriptor_mapping *mappings; /* all that the child gets, 0 to 2 included, by rising target */
    char *keeper_stack;                  /* null: no keeper. Otherwise KEEPER_STACK_SIZE bytes, which are the keeper's until it is reaped */
    int32_t group_count;                 /* -1: the host's */
    int32_t mapping_count;
    uint32_t user;
    uint32_t group;
    int32_t terminal;
    int32_t copy_limit; /* if not 0, the child had better not copy the host's descriptors from this number up */

    /* Results. A pid or a keeper above 0 is the caller's to reap, even after a failure. */
    int32_t pid;
    int32_t pidfd;
    int32_t keeper;
    int32_t keeper_socket;
    struct spawn_failure failure;
};

#define CHILD_STACK_SIZE 16384
#define KEEPER_STACK_SIZE 32768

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

static long block_signals(uint64_t *previous)
{
    static const uint64_t all = UINT64_MAX;
    return set_signal_mask(&all, previous);
}

/* Nobody could repair this thread's mask later, so one refusal is not taken as final. */
static void restore_signals(const uint64_t *mask)
{
    if (set_signal_mask(mask, 0) < 0)
        set_signal_mask(mask, 0);
}

static void record(struct spawn_request *request, enum spawn_step step, long result)
{
    request->failure.step = step;
    request->failure.error = (int32_t)-result;
}

static _Noreturn void fail(struct child *child, enum spawn_step step, long result)
{
    record(child->request, step, result);
    CALL(write, child->report, &child->request->failure, sizeof child->request->failure);
    for (;;)
        syscall(SYS_exit_group, 127);
}

static long must(struct child *child, enum spawn_step step, long result)
{
    if (result < 0)
        fail(child, step, result);
    return result;
}

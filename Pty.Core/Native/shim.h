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
#ifndef SYS_clone3
#define SYS_clone3 435
#endif
#ifndef CLONE_INTO_CGROUP
#define CLONE_INTO_CGROUP 0x200000000ull
#endif
#ifndef CLOSE_RANGE_UNSHARE
#define CLOSE_RANGE_UNSHARE 2
#endif

enum spawn_step {
    STEP_NONE,
    STEP_PIPE,
    STEP_SUPERVISOR,
    STEP_CLONE,
    STEP_SIGNALS,
    STEP_SESSION,
    STEP_TERMINAL,
    STEP_DESCRIPTORS,
    STEP_CGROUP,
    STEP_OOMSCORE,
    STEP_LIMIT,
    STEP_NICE,
    STEP_UMASK,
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
    int32_t index; /* of the path or the limit that failed */
};

struct descriptor_mapping {
    int32_t source; /* the host's number; the child overwrites it */
    int32_t target;
};

struct limit_setting {
    uint64_t soft;
    uint64_t hard;
    int32_t resource;
};

/* What the supervisor sends when the program has exited. */
struct supervisor_report {
    siginfo_t info;
    struct rusage usage;
};

/* What the host sends the supervisor. */
#define COMMAND_RELEASE 1 /* the report has been read, so reap the program */
#define COMMAND_KILL 2    /* kill every descendant */

#define KEEP_NICE INT32_MIN

struct spawn_request {
    const char *const *paths; /* where the program may be, in the order to try */
    const char **argv;        /* with one spare place before it */
    const char *const *envp;
    const char *directory; /* null: the host's */
    const uint32_t *groups;
    struct descriptor_mapping *mappings; /* all that the child gets, 0 to 2 included, by rising target */
    char *supervisor_stack;                  /* null: no supervisor. Otherwise SUPERVISOR_STACK_SIZE bytes, which are the supervisor's until it is reaped */
    const char *cgroup;                  /* the directory of the cgroup to join, or null */
    const char *oom_score_adj;           /* in decimal, or null */
    const char *autogroup_nice;          /* the same */
    const struct limit_setting *limits;
    int32_t limit_count;
    int32_t umask;                       /* -1: the host's */
    int32_t nice;                        /* KEEP_NICE: the host's */
    int32_t contains_descendants;        /* needs a supervisor */
    int32_t is_job;                      /* the supervisor leads the session; cleared if there can be none */
    int32_t group_count;                 /* -1: the host's */
    int32_t mapping_count;
    uint32_t user;
    uint32_t group;
    int32_t terminal;   /* the controlling terminal, or -1 for none */
    int32_t copy_limit; /* if not 0, the child had better not copy the host's descriptors from this number up */

    /* Results. A pid or a supervisor above 0 is the caller's to reap, even after a failure. */
    int32_t pid;
    int32_t pidfd;
    int32_t supervisor;
    int32_t supervisor_socket;
    struct spawn_failure failure;
};

#define SUPERVISOR_NAME "pty-keeper"
#define CHILD_STACK_SIZE 16384
#define SUPERVISOR_STACK_SIZE 32768

struct child {
    struct spawn_request *request;
    int report;
    int shares_descriptors;
    int is_in_cgroup; /* it was created there */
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

/* A system call that does not touch errno. The supervisor shares the errno of a host thread that may have exited. */
static inline long raw_syscall(long number, long a, long b, long c, long d, long e)
{
#if defined(__x86_64__)
    register long fourth __asm__("r10") = d, fifth __asm__("r8") = e, sixth __asm__("r9") = 0;
    __asm__ volatile("syscall" : "+a"(number) : "D"(a), "S"(b), "d"(c), "r"(fourth), "r"(fifth), "r"(sixth) : "rcx", "r11", "memory");
    return number;
#elif defined(__aarch64__)
    register long x8 __asm__("x8") = number, x0 __asm__("x0") = a, x1 __asm__("x1") = b, x2 __asm__("x2") = c;
    register long x3 __asm__("x3") = d, x4 __asm__("x4") = e, x5 __asm__("x5") = 0;
    __asm__ volatile("svc 0" : "+r"(x0) : "r"(x8), "r"(x1), "r"(x2), "r"(x3), "r"(x4), "r"(x5) : "memory");
    return x0;
#else
#error "The shim supports x64 and arm64."
#endif
}

/* What getdents64 returns. */
struct directory_entry {
    uint64_t inode, offset;
    uint16_t length;
    uint8_t type;
    char name[];
};

/* The number that an entry's name begins with, or -1. */
static inline long number_of(const struct directory_entry *entry)
{
    long number = 0;
    const char *digit = entry->name;
    for (; *digit >= '0' && *digit <= '9'; digit++)
        number = number * 10 + (*digit - '0');
    return digit == entry->name ? -1 : number;
}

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

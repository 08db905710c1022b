/* Gives the child its cgroup, OOM score, limits, priority and umask. */
#include "shim.h"

/*
 * The files in /proc/self belong to root while the memory is not dumpable, as that of a host with a file capability is.
 * So the mark is lifted for the one call. Processes/Spawner.cs keeps a change of user from happening meanwhile.
 */
static long open_own_file(const char *path)
{
    long fd = CALL(openat, AT_FDCWD, path, O_WRONLY | O_CLOEXEC);
    if (fd == -EACCES && CALL(prctl, PR_GET_DUMPABLE) != 1 && CALL(prctl, PR_SET_DUMPABLE, 1) == 0) {
        fd = CALL(openat, AT_FDCWD, path, O_WRONLY | O_CLOEXEC);
        CALL(prctl, PR_SET_DUMPABLE, 0);
    }
    return fd;
}

/* Writes the text and closes the file. A negative fd is returned as it is. */
static long write_text(long fd, const char *text)
{
    long length = 0;
    while (((const volatile char *)text)[length]) /* volatile, or the compiler would import strlen */
        length++;
    if (fd < 0)
        return fd;

    long result = CALL(write, fd, text, length);
    syscall(SYS_close, fd);
    return result;
}

/*
 * setsid makes a new autogroup, and the scheduler compares a nice value only within one. Without CAP_SYS_ADMIN, the whole
 * system may change one autogroup in 100 ms.
 */
static long set_autogroup_nice(const char *nice)
{
    static const struct timespec pause = {0, 25000000};
    long result;
    for (int tries = 400; (result = write_text(open_own_file("/proc/self/autogroup"), nice)) == -EAGAIN && tries > 0; tries--)
        CALL(nanosleep, &pause);

    /* A sandbox may hide the file, and the process's own nice value still holds. */
    return result == -ENOENT || result == -EACCES || result == -EROFS || result == -EAGAIN ? 0 : result;
}

/* These may need the host's privileges. The limits come after the files, since RLIMIT_NOFILE may leave no room. */
static void set_resources(struct child *child)
{
    struct spawn_request *request = child->request;
    if (request->cgroup && !child->is_in_cgroup) {
        long directory = must(child, STEP_CGROUP, CALL(openat, AT_FDCWD, request->cgroup, O_PATH | O_CLOEXEC));
        must(child, STEP_CGROUP, write_text(CALL(openat, directory, "cgroup.procs", O_WRONLY | O_CLOEXEC), "0"));
        syscall(SYS_close, directory);
    }

    /* The kernel gives this score to all processes that share the writer's memory, unless the writer is a vfork child. */
    if (request->oom_score_adj)
        must(child, STEP_OOMSCORE, write_text(open_own_file("/proc/self/oom_score_adj"), request->oom_score_adj));
    if (request->autogroup_nice) {
        long result = set_autogroup_nice(request->autogroup_nice);

        /* A value below 0 may be refused here and allowed below, if it is no lower than the host's. */
        must(child, STEP_NICE, result == -EPERM ? 0 : result);
    }

    for (int i = 0; i < request->limit_count; i++) {
        request->failure.index = i;
        must(child, STEP_LIMIT, CALL(prlimit64, 0, request->limits[i].resource, &request->limits[i], 0));
    }

    if (request->nice != KEEP_NICE)
        must(child, STEP_NICE, CALL(setpriority, PRIO_PROCESS, 0, request->nice));
    if (request->umask >= 0)
        must(child, STEP_UMASK, CALL(umask, request->umask));
}

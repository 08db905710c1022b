/* How the supervisor kills its children. As a subreaper it then inherits their children, and kills those in turn. */
#include "shim.h"

#define HIGHEST_PID 4194304

struct kill_count {
    int found;
    int signalled;
};

/* Only the supervisor reaps its children. So once waitid has accepted a pid, that pid cannot become another process's. */
static void kill_if_child(long pid, struct kill_count *count)
{
    siginfo_t info;
    if (pid <= 1 || raw_syscall(SYS_waitid, P_PID, pid, (long)&info, WEXITED | WNOHANG | WNOWAIT, 0) < 0)
        return;

    /* Its group lies in a session that a descendant created. A signal to the group cannot be outrun by forking. */
    long group = raw_syscall(SYS_getpgid, pid, 0, 0, 0, 0);
    if (group > 1 && group != raw_syscall(SYS_getpid, 0, 0, 0, 0, 0))
        raw_syscall(SYS_kill, -group, SIGKILL, 0, 0, 0);

    count->found++;
    if (raw_syscall(SYS_kill, pid, SIGKILL, 0, 0, 0) == 0)
        count->signalled++;
}

static void kill_listed_children(struct kill_count *count)
{
    _Alignas(struct directory_entry) char buffer[4096];
    long directory = raw_syscall(SYS_openat, AT_FDCWD, (long)"/proc", O_RDONLY | O_CLOEXEC, 0, 0);
    if (directory < 0)
        return;

    long size;
    while ((size = raw_syscall(SYS_getdents64, directory, (long)buffer, sizeof buffer, 0, 0)) > 0) {
        for (long at = 0; at < size;) {
            const struct directory_entry *entry = (const struct directory_entry *)(buffer + at);
            kill_if_child(number_of(entry), count);
            at += entry->length;
        }
    }
    raw_syscall(SYS_close, directory, 0, 0, 0, 0);
}

/* Call this only if there is a child. Returns 0 if all that are left belong to other users. */
static int kill_children(void)
{
    struct kill_count count = {0, 0};
    kill_listed_children(&count);

    /* /proc is missing, hides the children, or belongs to another pid namespace. */
    for (long pid = 2, is_blind = count.found == 0; is_blind && pid <= HIGHEST_PID; pid++)
        kill_if_child(pid, &count);
    return count.signalled;
}

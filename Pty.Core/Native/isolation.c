/* The two ways in which a supervisor stops being a risk to the host whose memory it began in. */
#include "shim.h"
#include <linux/audit.h>
#include <linux/capability.h>
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <stddef.h>
#include <sys/mman.h>

#ifndef MFD_EXEC
#define MFD_EXEC 0x10
#endif

#if defined(__x86_64__)
#define OWN_ARCHITECTURE AUDIT_ARCH_X86_64
#else
#define OWN_ARCHITECTURE AUDIT_ARCH_AARCH64
#endif

/* Shim.targets builds keeper.c into the file "keeper". */
__asm__(".section .rodata; keeper_start: .incbin \"keeper\"; keeper_end: .previous");
extern const char keeper_start[] __attribute__((visibility("hidden"))), keeper_end[] __attribute__((visibility("hidden")));

/* exec drops the capabilities of a host that is not root, and killing another user's processes takes this one. */
static void keep_kill_capability(void)
{
    struct __user_cap_header_struct header = {_LINUX_CAPABILITY_VERSION_3, 0};
    struct __user_cap_data_struct sets[2];
    if (CALL(capget, &header, sets) == 0 && sets[0].effective & 1u << CAP_KILL) {
        sets[0].inheritable |= 1u << CAP_KILL;
        CALL(capset, &header, sets);
        CALL(prctl, PR_CAP_AMBIENT, PR_CAP_AMBIENT_RAISE, CAP_KILL);
    }
}

/* Goes on in an address space of its own. A memfd needs no writable directory. Returns if the system forbids this. */
static void execute_keeper(const struct supervision *state)
{
    char letters[ENCODED_STATE_LENGTH + 1];
    for (unsigned i = 0; i < ENCODED_STATE_LENGTH; i++)
        letters[i] = (char)('a' + (((const unsigned char *)state)[i / 2] >> (i % 2 ? 0 : 4) & 15));
    letters[ENCODED_STATE_LENGTH] = '\0';
    const char *argv[] = {SUPERVISOR_NAME, 0}, *envp[] = {letters, 0};

    /* Kernels before 6.3 refuse MFD_EXEC, and need none. */
    long file = CALL(memfd_create, SUPERVISOR_NAME, MFD_CLOEXEC | MFD_EXEC);
    if (file == -EINVAL)
        file = CALL(memfd_create, SUPERVISOR_NAME, MFD_CLOEXEC);
    if (file < 0)
        return;

    keep_kill_capability();
    if (CALL(write, file, keeper_start, keeper_end - keeper_start) == keeper_end - keeper_start
        && CALL(fcntl, state->socket, F_SETFD, 0) == 0 && CALL(fcntl, state->child_signals, F_SETFD, 0) == 0
        && (state->terminal < 0 || CALL(fcntl, state->terminal, F_SETFD, 0) == 0)) {
        CALL(execveat, file, "", argv, envp, AT_EMPTY_PATH);

        /* Debian 11's kernel fails that with ENOENT. At most three other descriptors are open, so this one has one digit. */
        char path[] = "/proc/self/fd/0";
        path[sizeof path - 2] += (char)file;
        CALL(execve, path, argv, envp);
    }
    syscall(SYS_close, file);
}

#define LOAD(field) BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, field))
#define UNLESS(value, skipped) BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, value, 0, skipped)
#define ALLOW BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW)
#define REFUSE BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ERRNO | EPERM)
#define ALLOW_CALL(name) UNLESS(SYS_##name, 1), ALLOW
#define ALLOW_CALL_WITH(name, second) UNLESS(SYS_##name, 4), LOAD(args[1]), UNLESS(second, 1), ALLOW, REFUSE

/*
 * Stays in the host's memory, and gives up every system call that the loop of a plain supervisor does not make. So a
 * host that drops root later cannot get it back by writing to that memory. Changing user would not do: the new user
 * could then trace the supervisor, and through it the host.
 */
static void give_up_privileges(void)
{
    static const struct sock_filter rules[] = {
        LOAD(arch), BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, OWN_ARCHITECTURE, 1, 0), REFUSE,
        LOAD(nr),
        ALLOW_CALL(read), ALLOW_CALL(ppoll), ALLOW_CALL(waitid), ALLOW_CALL(sendto),
        ALLOW_CALL(getpid), ALLOW_CALL(close), ALLOW_CALL(exit), ALLOW_CALL(exit_group),
        ALLOW_CALL_WITH(ioctl, TIOCSPGRP),
        ALLOW_CALL_WITH(kill, SIGCONT),
        REFUSE,
    };
    struct sock_fprog program = {sizeof rules / sizeof *rules, (struct sock_filter *)rules};
    if (CALL(prctl, PR_SET_NO_NEW_PRIVS, 1) == 0)
        CALL(prctl, PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &program);
}

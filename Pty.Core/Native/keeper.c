/* pty-keeper: the supervisor's loop as a static program with no libc. The shim embeds it, and supervisor.c executes it. */
#include "supervise.c"

/* The stack begins with argc, argv and envp. There is one argument, and the one environment string is the state. */
__attribute__((used)) static void run_keeper(const char *const *stack)
{
    struct supervision state;
    const char *letters = stack[3];
    for (unsigned i = 0; i < sizeof state; i++)
        ((unsigned char *)&state)[i] = (unsigned char)((letters[2 * i] - 'a') << 4 | (letters[2 * i + 1] - 'a'));

    raw_syscall(SYS_prctl, PR_SET_NAME, (long)SUPERVISOR_NAME, 0, 0, 0);
    supervise(&state);
    raw_syscall(SYS_exit_group, 0, 0, 0, 0, 0);
}

#if defined(__x86_64__)
__asm__(".text; .globl _start; _start: mov %rsp, %rdi; call run_keeper");
#else
__asm__(".text; .globl _start; _start: mov x0, sp; bl run_keeper");
#endif

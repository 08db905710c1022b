/*
 * The supervisor's loop, which runs both in the shim and in keeper.c. supervisor.c says what it is for.
 *
 * It talks to Interop/Supervisor.cs over a socket. It sends one byte once the start is over, and a supervisor_report when
 * the program has exited. It reaps the program only after COMMAND_RELEASE or EOF, so the pid cannot be reused while the
 * host may signal it. EOF also comes when the host dies. A subreaper then kills all descendants. A session leader exits
 * with the job still in the foreground, so the kernel sends the job SIGHUP.
 *
 * Every signal stays blocked, and errno is never used.
 */
#include "descendants.c"

struct supervision {
    int socket;
    int child_signals;
    int terminal; /* -1 unless the program is the supervisor's foreground job */
    int contains_descendants;
    int program; /* its pid, until the host has released it */
    int has_reported;
};

/* How the state crosses exec: as an environment string, with a letter for each four bits. */
#define ENCODED_STATE_LENGTH (2 * sizeof(struct supervision))

static void set_foreground(const struct supervision *state, int group)
{
    raw_syscall(SYS_ioctl, state->terminal, TIOCSPGRP, (long)&group, 0, 0);
}

/* Does what a user would do with fg. Whoever sends SIGSTOP, such as a debugger, is left to send SIGCONT. */
static void continue_stopped_job(const struct supervision *state)
{
    siginfo_t info;
    info.si_pid = 0;
    if (state->terminal < 0 || state->program <= 1)
        return;

    raw_syscall(SYS_waitid, P_PID, state->program, (long)&info, WSTOPPED | WNOHANG, 0);
    if (info.si_pid <= 0 || info.si_status == SIGSTOP)
        return;
    if (info.si_status != SIGTSTP)
        set_foreground(state, state->program);
    raw_syscall(SYS_kill, -state->program, SIGCONT, 0, 0, 0);
}

/* A leader's exit sends SIGHUP to the foreground process group. After this, that is the supervisor alone. */
static void leave_terminal(struct supervision *state)
{
    set_foreground(state, (int)raw_syscall(SYS_getpid, 0, 0, 0, 0, 0));
    raw_syscall(SYS_close, state->terminal, 0, 0, 0, 0);
    state->terminal = -1;
}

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

    if (state->terminal >= 0)
        leave_terminal(state);
    if (!state->has_reported)
        state->has_reported = raw_syscall(SYS_sendto, state->socket, (long)&report, sizeof report, MSG_NOSIGNAL, 0) > 0;
    return 1;
}

static void supervise(struct supervision *state)
{
    struct pollfd events[2] = {{state->child_signals, POLLIN, 0}, {state->socket, POLLIN, 0}};
    struct signalfd_siginfo signal;
    int is_connected = 1, is_killing = 0;

    raw_syscall(SYS_sendto, state->socket, (long)"", 1, MSG_NOSIGNAL, 0);
    for (;;) {
        raw_syscall(SYS_read, state->child_signals, (long)&signal, sizeof signal, 0, 0);
        continue_stopped_job(state);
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

/* The same work in plain C. Any failure aborts, so that it cannot pass for speed. */
#define _GNU_SOURCE
#include <fcntl.h>
#include <grp.h>
#include <pty.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/epoll.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>
#include <utmp.h>

static const struct winsize size = {24, 80, 0, 0};

static long must(long result)
{
    if (result < 0) {
        perror("baseline");
        abort();
    }
    return result;
}

static double now(void)
{
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return time.tv_sec * 1e9 + time.tv_nsec;
}

/* The system calls of LibUtil.OpenPty. The set-up steps may fail, as they may there. */
static void open_with_setup(int *master, int *slave)
{
    static gid_t tty = (gid_t)-1;
    const struct group *entry;
    if (tty == (gid_t)-1 && (entry = getgrnam("tty")))
        tty = entry->gr_gid;

    const int flags = O_RDWR | O_NOCTTY | O_CLOEXEC;
    int number, locked = 0;
    char name[32];
    *master = must(open("/dev/ptmx", flags));
    must(ioctl(*master, TIOCGPTN, &number));
    snprintf(name, sizeof name, "/dev/pts/%d", number);
    chmod(name, chown(name, getuid(), tty) == 0 ? 0620 : 0600);
    must(ioctl(*master, TIOCSPTLCK, &locked));
    *slave = must(ioctl(*master, TIOCGPTPEER, flags));
    if (ioctl(*slave, TIOCVHANGUP) == 0) {
        close(*slave);
        *slave = must(ioctl(*master, TIOCGPTPEER, flags));
    }
}

void baseline_open(void)
{
    int master, slave;
    open_with_setup(&master, &slave);
    close(slave);
    close(master);
}

void baseline_glibc_openpty(void)
{
    static const struct termios attributes = {.c_iflag = ICRNL, .c_oflag = OPOST, .c_cflag = B38400 | CS8 | CREAD, .c_lflag = ICANON};
    int master, slave;
    char name[32];
    must(openpty(&master, &slave, name, &attributes, &size));
    close(slave);
    close(master);
}

/* With clean set, the child also gets default signals and no other descriptors, as the library's does. */
void baseline_spawn(int clean)
{
    static char *const argv[] = {"/bin/true", NULL};
    int master, slave, status;
    open_with_setup(&master, &slave);
    must(ioctl(slave, TIOCSWINSZ, &size));
    pid_t pid = vfork();
    if (pid == 0) {
        login_tty(slave);
        if (clean) {
            for (int number = 1; number < NSIG; number++)
                signal(number, SIG_DFL);
            syscall(SYS_close_range, 3, ~0u, 0);
        }
        execv(argv[0], argv);
        _exit(127);
    }
    must(pid);
    close(slave);
    must(waitpid(pid, &status, 0));
    must(status == 0 ? 0 : -1);
    close(master);
}

void baseline_read(int fd, long count)
{
    static char buffer[65536];
    while (count > 0)
        count -= must(read(fd, buffer, sizeof buffer));
}

void baseline_write(int fd, long count)
{
    static const char buffer[16384];
    while (count > 0)
        count -= must(write(fd, buffer, sizeof buffer));
}

void baseline_round_trips(int fd, int count)
{
    char byte = 'x';
    for (int i = 0; i < count; i++) {
        must(write(fd, &byte, 1));
        must(read(fd, &byte, 1));
    }
}

/*
 * One epoll loop reads all the floods and fds[0], which is a cat. Every 2 ms it types a key there. Gives the
 * nanoseconds until each echo, and the bytes read from each terminal.
 */
void baseline_echo_beside_floods(const int *fds, int count, double *echoes, int keys, long *totals)
{
    static char buffer[65536];
    struct epoll_event ready[64];
    int epoll = must(epoll_create1(0));
    for (int i = 0; i < count; i++)
        must(epoll_ctl(epoll, EPOLL_CTL_ADD, fds[i], &(struct epoll_event){EPOLLIN, {.u32 = i}}));

    double typed = 0, due = now();
    for (int key = 0; key < keys;) {
        if (!typed && now() >= due) {
            typed = now();
            must(write(fds[0], "x", 1));
        }

        for (int i = 0, n = epoll_wait(epoll, ready, 64, 1); i < n; i++) {
            int which = ready[i].data.u32;
            totals[which] += must(read(fds[which], buffer, sizeof buffer));
            if (which == 0) {
                echoes[key++] = now() - typed;
                typed = 0;
                due = now() + 2e6;
            }
        }
    }
    close(epoll);
}

void baseline_round_trip_on_each(const int *fds, int count)
{
    char byte = 'x';
    for (int i = 0; i < count; i++)
        must(write(fds[i], &byte, 1));
    for (int i = 0; i < count; i++)
        must(read(fds[i], &byte, 1));
}

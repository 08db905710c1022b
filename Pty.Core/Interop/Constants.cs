namespace Pty.Core.Interop;

/// <summary>The kernel's constants under their C names. Each is the same on x64 and arm64.</summary>
internal static class Constants
{
    public const int O_RDONLY = 0;
    public const int O_WRONLY = 0x1;
    public const int O_RDWR = 0x2;
    public const int O_ACCMODE = 0x3;
    public const int O_NOCTTY = 0x100;
    public const int O_APPEND = 0x400;
    public const int O_NONBLOCK = 0x800;
    public const int O_CLOEXEC = 0x80000;
    public const int O_PATH = 0x200000;
    public const int AT_FDCWD = -100;
    public const int AT_EMPTY_PATH = 0x1000;
    public const int F_GETFD = 1;
    public const int F_SETFD = 2;
    public const int F_GETFL = 3;
    public const int F_SETFL = 4;
    public const int FD_CLOEXEC = 1;
    public const int F_DUPFD_CLOEXEC = 1030;
    public const int PIPE_BUF = 4096;
    public const int PATH_MAX = 4096;
    public const int SEEK_SET = 0;
    public const int SEEK_CUR = 1;
    public const int SEEK_END = 2;
    public const uint S_IFMT = 0xf000;
    public const uint S_IFCHR = 0x2000;
    public const uint S_IFREG = 0x8000;
    public const uint S_IFSOCK = 0xc000;

    public const uint TCGETS = 0x5401;
    public const uint TCSETS = 0x5402;
    public const uint TCGETS2 = 0x802c542a;
    public const uint TCSETS2 = 0x402c542b;
    public const uint TCFLSH = 0x540b;
    public const int TCIFLUSH = 0;
    public const uint TCXONC = 0x540a;
    public const int TCOOFF = 0;
    public const int TCOON = 1;
    public const uint TIOCNXCL = 0x540d;
    public const uint TIOCPKT = 0x5420;
    public const uint TIOCSCTTY = 0x540e;
    public const uint TIOCGPGRP = 0x540f;
    public const uint TIOCGWINSZ = 0x5413;
    public const uint FIONREAD = 0x541b;
    public const uint TIOCSWINSZ = 0x5414;
    public const uint TIOCVHANGUP = 0x5437;
    public const uint TIOCGPTPEER = 0x5441;
    public const uint TIOCGPTN = 0x80045430;
    public const uint TIOCSPTLCK = 0x40045431;

    public const uint CBAUD = 0x100f;
    public const uint CIBAUD = 0x100f0000;
    public const uint BOTHER = 0x1000;
    public const int IBSHIFT = 16;

    public const int VINTR = 0;
    public const int VQUIT = 1;
    public const int VERASE = 2;
    public const int VKILL = 3;
    public const int VEOF = 4;
    public const int VTIME = 5;
    public const int VMIN = 6;
    public const int VSWTC = 7;
    public const int VSTART = 8;
    public const int VSTOP = 9;
    public const int VSUSP = 10;
    public const int VEOL = 11;
    public const int VREPRINT = 12;
    public const int VDISCARD = 13;
    public const int VWERASE = 14;
    public const int VLNEXT = 15;
    public const int VEOL2 = 16;
    public const int NCCS = 19;

    public const short POLLIN = 0x1;
    public const short POLLOUT = 0x4;
    public const short POLLHUP = 0x10;
    public const short POLLRDNORM = 0x40;
    public const uint EPOLLIN = 0x1;
    public const uint EPOLLOUT = 0x4;
    public const uint EPOLLERR = 0x8;
    public const uint EPOLLHUP = 0x10;
    public const uint EPOLLONESHOT = 0x40000000;
    public const uint EPOLLET = 0x80000000;
    public const int EPOLL_CTL_ADD = 1;
    public const int EPOLL_CTL_MOD = 3;

    public const int P_PID = 1;
    public const int P_PIDFD = 3;
    public const int WNOHANG = 1;
    public const int WEXITED = 4;
    public const int __WALL = 0x40000000;
    public const int SIGCHLD = 17;
    public const int SA_NOCLDWAIT = 2;
    public const int CLD_EXITED = 1;
    public const uint PIDFD_GET_INFO = 0xc040ff0b;
    public const uint PIDFD_INFO_EXIT = 0x8;
    public const int PR_GET_DUMPABLE = 3;
    public const int PR_SET_DUMPABLE = 4;
    public const int CLOCK_BOOTTIME = 7;
    public const int RLIMIT_NOFILE = 7;
}

using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Pty.Core.Interop;

// Structs and fields keep their C names, by which the tests check each one against the system's headers.
// Where the two architectures differ there is one struct for each.

[StructLayout(LayoutKind.Sequential)]
internal struct Winsize
{
    public ushort ws_row;
    public ushort ws_col;
    public ushort ws_xpixel;
    public ushort ws_ypixel;
}

/// <summary>The kernel's plain termios is this without the two speeds.</summary>
[StructLayout(LayoutKind.Sequential)]
internal struct Termios2
{
    public uint c_iflag;
    public uint c_oflag;
    public uint c_cflag;
    public uint c_lflag;
    public byte c_line;
    public ControlCharacters c_cc;
    public uint c_ispeed;
    public uint c_ospeed;

    [InlineArray(Constants.NCCS)]
    public struct ControlCharacters
    {
        private byte first;
    }
}

[StructLayout(LayoutKind.Sequential)]
internal struct PollFd
{
    public int fd;
    public short events;
    public short revents;
}

[StructLayout(LayoutKind.Sequential)]
internal struct Timespec
{
    public long tv_sec;
    public long tv_nsec;
}

[StructLayout(LayoutKind.Sequential, Pack = 4)]
internal struct EpollEventX64
{
    public uint events;
    public long data;
}

[StructLayout(LayoutKind.Sequential)]
internal struct EpollEventArm64
{
    public uint events;
    public long data;
}

[StructLayout(LayoutKind.Explicit, Size = 144)]
internal struct StatX64
{
    [FieldOffset(0)]
    public ulong st_dev;

    [FieldOffset(8)]
    public ulong st_ino;

    [FieldOffset(24)]
    public uint st_mode;

    [FieldOffset(28)]
    public uint st_uid;

    [FieldOffset(32)]
    public uint st_gid;

    [FieldOffset(40)]
    public ulong st_rdev;
}

[StructLayout(LayoutKind.Explicit, Size = 128)]
internal struct StatArm64
{
    [FieldOffset(0)]
    public ulong st_dev;

    [FieldOffset(8)]
    public ulong st_ino;

    [FieldOffset(16)]
    public uint st_mode;

    [FieldOffset(24)]
    public uint st_uid;

    [FieldOffset(28)]
    public uint st_gid;

    [FieldOffset(32)]
    public ulong st_rdev;
}

[StructLayout(LayoutKind.Explicit, Size = 128)]
internal struct Siginfo
{
    [FieldOffset(8)]
    public int si_code;

    [FieldOffset(16)]
    public int si_pid;

    [FieldOffset(24)]
    public int si_status;
}

[StructLayout(LayoutKind.Explicit, Size = 32)]
internal struct Sigaction
{
    [FieldOffset(0)]
    public nint sa_handler;

    [FieldOffset(8)]
    public long sa_flags;
}

/// <summary>The first published size of the struct, which later kernels still accept.</summary>
[StructLayout(LayoutKind.Explicit, Size = 64)]
internal struct PidfdInfo
{
    [FieldOffset(0)]
    public ulong mask;

    [FieldOffset(60)]
    public int exit_code;
}

[StructLayout(LayoutKind.Explicit, Size = 32)]
internal struct Group
{
    [FieldOffset(16)]
    public uint gr_gid;
}

[StructLayout(LayoutKind.Explicit, Size = 48)]
internal struct Passwd
{
    [FieldOffset(0)]
    public nint pw_name;

    [FieldOffset(16)]
    public uint pw_uid;

    [FieldOffset(20)]
    public uint pw_gid;

    [FieldOffset(32)]
    public nint pw_dir;

    [FieldOffset(40)]
    public nint pw_shell;
}

[StructLayout(LayoutKind.Sequential)]
internal struct Iovec
{
    public nint iov_base;
    public nint iov_len;
}

[StructLayout(LayoutKind.Sequential)]
internal struct Msghdr
{
    public nint msg_name;
    public int msg_namelen;
    public nint msg_iov;
    public nint msg_iovlen;
    public nint msg_control;
    public nint msg_controllen;
    public int msg_flags;
}

[StructLayout(LayoutKind.Sequential)]
internal struct Cmsghdr
{
    public nint cmsg_len;
    public int cmsg_level;
    public int cmsg_type;
}

/// <summary>A watch on a single file gives events without a name.</summary>
[StructLayout(LayoutKind.Sequential)]
internal struct InotifyEvent
{
    public int wd;
    public uint mask;
    public uint cookie;
    public uint len;
}

[StructLayout(LayoutKind.Sequential)]
internal struct Timeval
{
    public long tv_sec;
    public long tv_usec;
}

[StructLayout(LayoutKind.Sequential, Size = 144)]
internal struct Rusage
{
    public Timeval ru_utime;
    public Timeval ru_stime;
    public long ru_maxrss;
}

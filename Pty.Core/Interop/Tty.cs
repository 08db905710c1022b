using System.Runtime.CompilerServices;
using static Pty.Core.Interop.Constants;
using static Pty.Core.Interop.Syscall;

namespace Pty.Core.Interop;

/// <summary>The terminal ioctls. A negative result is -errno.</summary>
internal static unsafe class Tty
{
    public static int GetNumber(int master) => GetInt(master, TIOCGPTN);

    public static int GetForegroundGroup(int master) => GetInt(master, TIOCGPGRP);

    public static int GetSession(int master) => GetInt(master, TIOCGSID);

    public static int CountInput(int slave) => GetInt(slave, FIONREAD);

    public static int Unlock(int master)
    {
        int locked = 0;
        return Call(SyscallNumber.ioctl, master, (nint)TIOCSPTLCK, (nint)(&locked));
    }

    public static int OpenPeer(int master, int flags) => Call(SyscallNumber.ioctl, master, (nint)TIOCGPTPEER, flags);

    public static int HangUp(int fd) => Call(SyscallNumber.ioctl, fd, (nint)TIOCVHANGUP);

    public static int MakeControlling(int fd) => Call(SyscallNumber.ioctl, fd, (nint)TIOCSCTTY);

    /// <summary>Discards the input that waits on a slave.</summary>
    public static int FlushInput(int slave) => Call(SyscallNumber.ioctl, slave, (nint)TCFLSH, TCIFLUSH);

    /// <summary>
    /// Restarts output that Ctrl-S or tcflow(3) has stopped. TCOON undoes Ctrl-S only after a TCOOFF.
    /// </summary>
    public static int ResumeOutput(int slave) =>
        Math.Min(
            Call(SyscallNumber.ioctl, slave, (nint)TCXONC, TCOOFF),
            Call(SyscallNumber.ioctl, slave, (nint)TCXONC, TCOON)
        );

    public static int GetExclusive(int slave) => GetInt(slave, TIOCGEXCL);

    public static int SetExclusive(int slave, bool isOn) =>
        Call(SyscallNumber.ioctl, slave, (nint)(isOn ? TIOCEXCL : TIOCNXCL));

    /// <summary>In packet mode, each read of the master begins with a byte of status.</summary>
    public static int SetPacketMode(int master, bool isOn)
    {
        int value = isOn ? 1 : 0;
        return Ioctl(master, TIOCPKT, ref value);
    }

    /// <summary>
    /// Reads a master in packet mode, and returns the packet's length with its status byte. readv would save the copy, but
    /// where a tty has no read_iter, as before Linux 5.10.11, it reads one packet for each buffer.
    /// </summary>
    [SkipLocalsInit]
    public static int ReadPacket(int master, out byte status, Span<byte> data)
    {
        const int MaxPacketData = 4096;
        Span<byte> packet = stackalloc byte[1 + Math.Min(data.Length, MaxPacketData)];
        int length = Fd.Read(master, packet);
        status = length > 0 ? packet[0] : default;
        packet[1..Math.Max(1, length)].CopyTo(data);
        return length;
    }

    public static int GetSize(int fd, out Winsize size)
    {
        size = default;
        return Ioctl(fd, TIOCGWINSZ, ref size);
    }

    public static int SetSize(int fd, Winsize size) => Ioctl(fd, TIOCSWINSZ, ref size);

    // Emulators and sandboxes lack the termios2 calls, so only a speed that has no B constant uses them.
    public static int GetAttributes(int fd, out Termios2 attributes)
    {
        attributes = default;
        int result = Ioctl(fd, TCGETS, ref attributes);
        return result == 0 && HasOtherSpeed(attributes) ? Ioctl(fd, TCGETS2, ref attributes) : result;
    }

    public static int SetAttributes(int fd, Termios2 attributes, bool drain = false, bool flush = false)
    {
        (uint plain, uint withSpeeds) = (drain, flush) switch
        {
            (_, true) => (TCSETSF, TCSETSF2),
            (true, _) => (TCSETSW, TCSETSW2),
            _ => (TCSETS, TCSETS2),
        };
        return Ioctl(fd, HasOtherSpeed(attributes) ? withSpeeds : plain, ref attributes);
    }

    private static bool HasOtherSpeed(in Termios2 attributes) =>
        (attributes.c_cflag & CBAUD) == BOTHER || ((attributes.c_cflag >> IBSHIFT) & CBAUD) == BOTHER;

    private static int GetInt(int fd, uint request)
    {
        int value = 0;
        int result = Call(SyscallNumber.ioctl, fd, (nint)request, (nint)(&value));
        return result < 0 ? result : value;
    }

    private static int Ioctl<T>(int fd, uint request, ref T argument)
        where T : unmanaged
    {
        fixed (T* pointer = &argument)
        {
            return Call(SyscallNumber.ioctl, fd, (nint)request, (nint)pointer);
        }
    }
}

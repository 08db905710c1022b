namespace Pty.Core;

/// <summary>
/// The line settings: <c>c_cflag</c> in termios(3), without the speeds. A pseudo-terminal always has CS8 and CREAD, and
/// never PARENB.
/// </summary>
[Flags]
public enum ControlModes : uint
{
    /// <summary>No flag is set.</summary>
    None = 0,

    /// <summary>Six bits a character.</summary>
    CS6 = 0x10,

    /// <summary>Seven bits a character.</summary>
    CS7 = 0x20,

    /// <summary>Eight bits a character. Also the mask of the size field, where 0 means five bits.</summary>
    CS8 = CS6 | CS7,

    /// <summary>Two stop bits.</summary>
    CSTOPB = 0x40,

    /// <summary>Enable the receiver.</summary>
    CREAD = 0x80,

    /// <summary>Use parity.</summary>
    PARENB = 0x100,

    /// <summary>Parity is odd.</summary>
    PARODD = 0x200,

    /// <summary>Hang up on the last close.</summary>
    HUPCL = 0x400,

    /// <summary>Ignore the modem lines.</summary>
    CLOCAL = 0x800,

    /// <summary>Mark or space parity.</summary>
    CMSPAR = 0x40000000,

    /// <summary>Hardware flow control.</summary>
    CRTSCTS = 0x80000000,
}

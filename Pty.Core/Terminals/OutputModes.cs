namespace Pty.Core;

/// <summary>How a terminal treats output: <c>c_oflag</c> in termios(3).</summary>
[Flags]
public enum OutputModes : uint
{
    /// <summary>No flag is set.</summary>
    None = 0,

    /// <summary>Process output. Without this the other flags do nothing.</summary>
    OPOST = 0x1,

    /// <summary>Turn lower case into upper case.</summary>
    OLCUC = 0x2,

    /// <summary>Turn newline into carriage return and newline.</summary>
    ONLCR = 0x4,

    /// <summary>Turn carriage return into newline.</summary>
    OCRNL = 0x8,

    /// <summary>Drop a carriage return in the first column.</summary>
    ONOCR = 0x10,

    /// <summary>Newline also returns the carriage.</summary>
    ONLRET = 0x20,

    /// <summary>Delay with fill characters.</summary>
    OFILL = 0x40,

    /// <summary>The fill character is DEL, not NUL.</summary>
    OFDEL = 0x80,

    /// <summary>Delay after newline.</summary>
    NL1 = 0x100,

    /// <summary>Carriage-return delay 1.</summary>
    CR1 = 0x200,

    /// <summary>Carriage-return delay 2.</summary>
    CR2 = 0x400,

    /// <summary>Carriage-return delay 3, and the mask of that field.</summary>
    CR3 = CR1 | CR2,

    /// <summary>Tab delay 1.</summary>
    TAB1 = 0x800,

    /// <summary>Tab delay 2.</summary>
    TAB2 = 0x1000,

    /// <summary>Expand tabs to spaces. Also the mask of the tab field.</summary>
    TAB3 = TAB1 | TAB2,

    /// <summary>Delay after backspace.</summary>
    BS1 = 0x2000,

    /// <summary>Delay after vertical tab.</summary>
    VT1 = 0x4000,

    /// <summary>Delay after form feed.</summary>
    FF1 = 0x8000,
}

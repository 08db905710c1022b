namespace Pty.Core;

/// <summary>How a terminal treats input: <c>c_iflag</c> in termios(3).</summary>
[Flags]
public enum InputModes : uint
{
    /// <summary>No flag is set.</summary>
    None = 0,

    /// <summary>Ignore a break.</summary>
    IGNBRK = 0x1,

    /// <summary>A break flushes the queues and sends SIGINT.</summary>
    BRKINT = 0x2,

    /// <summary>Ignore framing and parity errors.</summary>
    IGNPAR = 0x4,

    /// <summary>Mark bytes that have such errors.</summary>
    PARMRK = 0x8,

    /// <summary>Check parity.</summary>
    INPCK = 0x10,

    /// <summary>Clear the eighth bit.</summary>
    ISTRIP = 0x20,

    /// <summary>Turn newline into carriage return.</summary>
    INLCR = 0x40,

    /// <summary>Drop carriage returns.</summary>
    IGNCR = 0x80,

    /// <summary>Turn carriage return into newline.</summary>
    ICRNL = 0x100,

    /// <summary>Turn upper case into lower case.</summary>
    IUCLC = 0x200,

    /// <summary>The stop and start characters pause and resume output.</summary>
    IXON = 0x400,

    /// <summary>Any character resumes paused output.</summary>
    IXANY = 0x800,

    /// <summary>Send the stop and start characters to pace input.</summary>
    IXOFF = 0x1000,

    /// <summary>Ring the bell when the input queue is full. Linux ignores this flag.</summary>
    IMAXBEL = 0x2000,

    /// <summary>Input is UTF-8, so erasing removes a whole character.</summary>
    IUTF8 = 0x4000,
}

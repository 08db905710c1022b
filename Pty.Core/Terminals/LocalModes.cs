namespace Pty.Core;

/// <summary>Line editing, echo and signals: <c>c_lflag</c> in termios(3).</summary>
[Flags]
public enum LocalModes : uint
{
    /// <summary>No flag is set.</summary>
    None = 0,

    /// <summary>The interrupt, quit and suspend characters send signals.</summary>
    ISIG = 0x1,

    /// <summary>Canonical mode: input is edited and delivered by the line.</summary>
    ICANON = 0x2,

    /// <summary>An upper-case-only terminal. Linux ignores this flag.</summary>
    XCASE = 0x4,

    /// <summary>Echo input.</summary>
    ECHO = 0x8,

    /// <summary>The erase character also erases on the screen.</summary>
    ECHOE = 0x10,

    /// <summary>The kill character ends the line on the screen.</summary>
    ECHOK = 0x20,

    /// <summary>Echo newline even when echo is off.</summary>
    ECHONL = 0x40,

    /// <summary>Keep the queues when a character sends a signal.</summary>
    NOFLSH = 0x80,

    /// <summary>Stop background jobs that write.</summary>
    TOSTOP = 0x100,

    /// <summary>Echo control characters as ^X.</summary>
    ECHOCTL = 0x200,

    /// <summary>Print characters as they are erased.</summary>
    ECHOPRT = 0x400,

    /// <summary>The kill character erases the line on the screen.</summary>
    ECHOKE = 0x800,

    /// <summary>Output is being discarded. Linux ignores this flag.</summary>
    FLUSHO = 0x1000,

    /// <summary>Reprint pending input. Linux ignores this flag.</summary>
    PENDIN = 0x4000,

    /// <summary>Enable the word-erase, reprint, literal-next and second end-of-line characters.</summary>
    IEXTEN = 0x8000,

    /// <summary>Line editing is done outside the kernel, by the master's side.</summary>
    EXTPROC = 0x10000,
}

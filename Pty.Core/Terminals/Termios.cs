using System.Text;
using Pty.Core.Interop;
using Pty.Core.Terminals;

namespace Pty.Core;

/// <summary>
/// A terminal's attributes, as in termios(3). Start from <see cref="Default"/> or a terminal's own, and change them
/// with <c>with</c>. A control character of 0 is disabled.
/// </summary>
public readonly record struct Termios
{
    /// <summary>Creates <see cref="Default"/>.</summary>
    public Termios()
    {
        InputModes = InputModes.ICRNL | InputModes.IXON | InputModes.IUTF8;
        OutputModes = OutputModes.OPOST | OutputModes.ONLCR;
        ControlModes = ControlModes.CS8 | ControlModes.CREAD;
        LocalModes =
            LocalModes.ISIG
            | LocalModes.ICANON
            | LocalModes.IEXTEN
            | LocalModes.ECHO
            | LocalModes.ECHOE
            | LocalModes.ECHOK
            | LocalModes.ECHOCTL
            | LocalModes.ECHOKE;
        InputSpeed = 38400;
        OutputSpeed = 38400;
        InterruptCharacter = 0x03;
        QuitCharacter = 0x1c;
        EraseCharacter = 0x7f;
        KillCharacter = 0x15;
        EndOfFileCharacter = 0x04;
        StartCharacter = 0x11;
        StopCharacter = 0x13;
        SuspendCharacter = 0x1a;
        ReprintCharacter = 0x12;
        DiscardCharacter = 0x0f;
        WordEraseCharacter = 0x17;
        LiteralNextCharacter = 0x16;
        ReadMinimum = 1;
    }

    /// <summary>The kernel's defaults for a new pseudo-terminal, plus <see cref="InputModes.IUTF8"/>.</summary>
    public static Termios Default => new();

    /// <summary>
    /// The attributes of the terminal that this process runs on, or null if none of stdin, stdout and stderr is a
    /// terminal. Start a child with them before <see cref="PtyProcess.AttachAsync"/>, so that the user's erase key and
    /// other settings apply to it.
    /// </summary>
    [OnlyOn("linux")]
    public static Termios? Host
    {
        get
        {
            Platform.ThrowIfUnsupported();
            return Of(0) ?? Of(1) ?? Of(2);
        }
    }

    /// <summary>How input is treated (<c>c_iflag</c>).</summary>
    public InputModes InputModes { get; init; }

    /// <summary>How output is treated (<c>c_oflag</c>).</summary>
    public OutputModes OutputModes { get; init; }

    /// <summary>The line settings (<c>c_cflag</c>), without the speeds.</summary>
    public ControlModes ControlModes { get; init; }

    /// <summary>Line editing, echo and signals (<c>c_lflag</c>).</summary>
    public LocalModes LocalModes { get; init; }

    /// <summary>Whether input is echoed: <see cref="LocalModes.ECHO"/>.</summary>
    public bool Echo
    {
        get => (LocalModes & LocalModes.ECHO) != 0;
        init => LocalModes = value ? LocalModes | LocalModes.ECHO : LocalModes & ~LocalModes.ECHO;
    }

    /// <summary>
    /// The input speed in baud; 0 means the output speed. A pseudo-terminal reports it and runs no slower.
    /// </summary>
    public uint InputSpeed { get; init; }

    /// <summary>The output speed in baud. A pseudo-terminal reports it and runs no slower.</summary>
    public uint OutputSpeed { get; init; }

    /// <summary>Sends SIGINT (<c>VINTR</c>). Ctrl-C by default.</summary>
    public byte InterruptCharacter { get; init; }

    /// <summary>Sends SIGQUIT (<c>VQUIT</c>). Ctrl-\ by default.</summary>
    public byte QuitCharacter { get; init; }

    /// <summary>Erases a character (<c>VERASE</c>). DEL by default.</summary>
    public byte EraseCharacter { get; init; }

    /// <summary>Erases the line (<c>VKILL</c>). Ctrl-U by default.</summary>
    public byte KillCharacter { get; init; }

    /// <summary>Delivers the line so far; on an empty line, signals EOF (<c>VEOF</c>). Ctrl-D by default.</summary>
    public byte EndOfFileCharacter { get; init; }

    /// <summary>Stored, and unused by Linux (<c>VSWTC</c>). Disabled by default.</summary>
    public byte SwitchCharacter { get; init; }

    /// <summary>Resumes output (<c>VSTART</c>). Ctrl-Q by default.</summary>
    public byte StartCharacter { get; init; }

    /// <summary>Pauses output (<c>VSTOP</c>). Ctrl-S by default.</summary>
    public byte StopCharacter { get; init; }

    /// <summary>Sends SIGTSTP (<c>VSUSP</c>). Ctrl-Z by default.</summary>
    public byte SuspendCharacter { get; init; }

    /// <summary>Ends a line, as newline does (<c>VEOL</c>). Disabled by default.</summary>
    public byte EndOfLineCharacter { get; init; }

    /// <summary>Also ends a line (<c>VEOL2</c>). Disabled by default.</summary>
    public byte SecondEndOfLineCharacter { get; init; }

    /// <summary>Shows the line again (<c>VREPRINT</c>). Ctrl-R by default.</summary>
    public byte ReprintCharacter { get; init; }

    /// <summary>Stored, and unused by Linux (<c>VDISCARD</c>). Ctrl-O by default.</summary>
    public byte DiscardCharacter { get; init; }

    /// <summary>Erases a word (<c>VWERASE</c>). Ctrl-W by default.</summary>
    public byte WordEraseCharacter { get; init; }

    /// <summary>Takes the next character literally (<c>VLNEXT</c>). Ctrl-V by default.</summary>
    public byte LiteralNextCharacter { get; init; }

    /// <summary>Outside canonical mode, the bytes that a read waits for (<c>VMIN</c>). 1 by default.</summary>
    public byte ReadMinimum { get; init; }

    /// <summary>
    /// Outside canonical mode, the tenths of a second that a read waits (<c>VTIME</c>). 0 by default.
    /// </summary>
    public byte ReadTimeout { get; init; }

    /// <summary>
    /// These attributes in raw mode, as cfmakeraw(3) sets it: bytes pass unchanged, with no echo and no signals.
    /// </summary>
    public Termios ToRaw() =>
        this with
        {
            InputModes =
                InputModes
                & ~(
                    InputModes.IGNBRK
                    | InputModes.BRKINT
                    | InputModes.PARMRK
                    | InputModes.ISTRIP
                    | InputModes.INLCR
                    | InputModes.IGNCR
                    | InputModes.ICRNL
                    | InputModes.IXON
                ),
            OutputModes = OutputModes & ~OutputModes.OPOST,
            ControlModes = (ControlModes & ~ControlModes.PARENB) | ControlModes.CS8,
            LocalModes =
                LocalModes
                & ~(LocalModes.ECHO | LocalModes.ECHONL | LocalModes.ICANON | LocalModes.ISIG | LocalModes.IEXTEN),
            ReadMinimum = 1,
            ReadTimeout = 0,
        };

    /// <summary>
    /// These attributes with an SSH client's terminal modes applied (RFC 4254 section 8, and RFC 8160 for IUTF8). Modes
    /// that Linux lacks are ignored.
    /// </summary>
    /// <param name="encodedModes">The "encoded terminal modes" string of a pty-req, without its length prefix.</param>
    /// <exception cref="ArgumentException">The data ends inside a mode's argument.</exception>
    public Termios WithSshModes(ReadOnlySpan<byte> encodedModes) => SshTerminalModes.Apply(this, encodedModes);

    /// <summary>Whether OPOST and ONLCR are on, which turn "\n" into "\r\n".</summary>
    internal bool MapsNewlineToCrLf => OutputModes.HasFlag(OutputModes.OPOST | OutputModes.ONLCR);

    /// <summary>With IUTF8, erasing a character of another encoding would erase the one before it too.</summary>
    internal Termios For(Encoding encoding) =>
        encoding.CodePage == Encoding.UTF8.CodePage ? this : this with { InputModes = InputModes & ~InputModes.IUTF8 };

    private static Termios? Of(int fd) =>
        Tty.GetAttributes(fd, out Termios2 attributes) == 0 ? attributes.ToTermios() : null;
}

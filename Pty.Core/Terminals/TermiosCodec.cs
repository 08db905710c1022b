using Pty.Core.Interop;
using static Pty.Core.Interop.Constants;

namespace Pty.Core.Terminals;

/// <summary>Converts between <see cref="Termios"/> and the kernel's struct.</summary>
internal static class TermiosCodec
{
    // B0 to B38400 are the codes 0 to 15. The rest count up from BOTHER + 1.
    private const int LowCodes = 16;

    public static ReadOnlySpan<uint> StandardSpeeds =>
        [
            0,
            50,
            75,
            110,
            134,
            150,
            200,
            300,
            600,
            1200,
            1800,
            2400,
            4800,
            9600,
            19200,
            38400,
            57600,
            115200,
            230400,
            460800,
            500000,
            576000,
            921600,
            1000000,
            1152000,
            1500000,
            2000000,
            2500000,
            3000000,
            3500000,
            4000000,
        ];

    public static Termios2 ToKernel(this Termios value)
    {
        uint inputCode = value.InputSpeed == value.OutputSpeed ? 0 : SpeedCode(value.InputSpeed);
        var kernel = new Termios2
        {
            c_iflag = (uint)value.InputModes,
            c_oflag = (uint)value.OutputModes,
            c_cflag =
                ((uint)value.ControlModes & ~(CBAUD | CIBAUD)) | SpeedCode(value.OutputSpeed) | (inputCode << IBSHIFT),
            c_lflag = (uint)value.LocalModes,
            c_ispeed = value.InputSpeed,
            c_ospeed = value.OutputSpeed,
        };
        kernel.c_cc[VINTR] = value.InterruptCharacter;
        kernel.c_cc[VQUIT] = value.QuitCharacter;
        kernel.c_cc[VERASE] = value.EraseCharacter;
        kernel.c_cc[VKILL] = value.KillCharacter;
        kernel.c_cc[VEOF] = value.EndOfFileCharacter;
        kernel.c_cc[VSWTC] = value.SwitchCharacter;
        kernel.c_cc[VSTART] = value.StartCharacter;
        kernel.c_cc[VSTOP] = value.StopCharacter;
        kernel.c_cc[VSUSP] = value.SuspendCharacter;
        kernel.c_cc[VEOL] = value.EndOfLineCharacter;
        kernel.c_cc[VEOL2] = value.SecondEndOfLineCharacter;
        kernel.c_cc[VREPRINT] = value.ReprintCharacter;
        kernel.c_cc[VDISCARD] = value.DiscardCharacter;
        kernel.c_cc[VWERASE] = value.WordEraseCharacter;
        kernel.c_cc[VLNEXT] = value.LiteralNextCharacter;
        kernel.c_cc[VMIN] = value.ReadMinimum;
        kernel.c_cc[VTIME] = value.ReadTimeout;
        return kernel;
    }

    public static Termios ToTermios(this Termios2 kernel)
    {
        uint outputSpeed = Speed(kernel.c_cflag & CBAUD, kernel.c_ospeed);
        uint inputCode = (kernel.c_cflag & CIBAUD) >> IBSHIFT;
        return new Termios
        {
            InputModes = (InputModes)kernel.c_iflag,
            OutputModes = (OutputModes)kernel.c_oflag,
            ControlModes = (ControlModes)(kernel.c_cflag & ~(CBAUD | CIBAUD)),
            LocalModes = (LocalModes)kernel.c_lflag,
            InputSpeed = inputCode == 0 ? outputSpeed : Speed(inputCode, kernel.c_ispeed),
            OutputSpeed = outputSpeed,
            InterruptCharacter = kernel.c_cc[VINTR],
            QuitCharacter = kernel.c_cc[VQUIT],
            EraseCharacter = kernel.c_cc[VERASE],
            KillCharacter = kernel.c_cc[VKILL],
            EndOfFileCharacter = kernel.c_cc[VEOF],
            SwitchCharacter = kernel.c_cc[VSWTC],
            StartCharacter = kernel.c_cc[VSTART],
            StopCharacter = kernel.c_cc[VSTOP],
            SuspendCharacter = kernel.c_cc[VSUSP],
            EndOfLineCharacter = kernel.c_cc[VEOL],
            SecondEndOfLineCharacter = kernel.c_cc[VEOL2],
            ReprintCharacter = kernel.c_cc[VREPRINT],
            DiscardCharacter = kernel.c_cc[VDISCARD],
            WordEraseCharacter = kernel.c_cc[VWERASE],
            LiteralNextCharacter = kernel.c_cc[VLNEXT],
            ReadMinimum = kernel.c_cc[VMIN],
            ReadTimeout = kernel.c_cc[VTIME],
        };
    }

    public static uint SpeedCode(uint speed) =>
        StandardSpeeds.IndexOf(speed) switch
        {
            < 0 => BOTHER,
            < LowCodes and int index => (uint)index,
            int index => BOTHER + 1 + (uint)(index - LowCodes),
        };

    private static uint Speed(uint code, uint other) =>
        code == BOTHER ? other : StandardSpeeds[(int)(code < BOTHER ? code : code - BOTHER - 1 + LowCodes)];
}

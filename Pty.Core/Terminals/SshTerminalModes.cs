using System.Buffers.Binary;
using static Pty.Core.InputModes;
using static Pty.Core.LocalModes;
using static Pty.Core.OutputModes;

namespace Pty.Core.Terminals;

/// <summary>Decodes SSH's terminal modes: a list of one-byte opcodes, each with a big-endian 32-bit argument.</summary>
internal static class SshTerminalModes
{
    private const byte End = 0;
    private const byte FirstUndefinedOpcode = 160;
    private const int EntryLength = 5;

    // The flags of each word have consecutive opcodes.
    private const byte FirstInputFlag = 30;
    private const byte FirstLocalFlag = 50;
    private const byte FirstOutputFlag = 70;

    private static readonly InputModes[] InputFlags =
    [
        IGNPAR,
        PARMRK,
        INPCK,
        ISTRIP,
        INLCR,
        IGNCR,
        ICRNL,
        IUCLC,
        IXON,
        IXANY,
        IXOFF,
        IMAXBEL,
        IUTF8,
    ];
    private static readonly LocalModes[] LocalFlags =
    [
        ISIG,
        ICANON,
        XCASE,
        ECHO,
        ECHOE,
        ECHOK,
        ECHONL,
        NOFLSH,
        TOSTOP,
        IEXTEN,
        ECHOCTL,
        ECHOKE,
        PENDIN,
    ];
    private static readonly OutputModes[] OutputFlags = [OPOST, OLCUC, ONLCR, OCRNL, ONOCR, ONLRET];

    public static Termios Apply(Termios attributes, ReadOnlySpan<byte> encodedModes)
    {
        while (encodedModes is [not End and < FirstUndefinedOpcode and byte opcode, ..])
        {
            if (encodedModes.Length < EntryLength)
            {
                throw new ArgumentException(
                    $"The terminal modes end inside the argument of opcode {opcode}.",
                    nameof(encodedModes)
                );
            }

            uint argument = BinaryPrimitives.ReadUInt32BigEndian(encodedModes[1..]);
            attributes = opcode switch
            {
                < FirstInputFlag => WithCharacter(attributes, opcode, argument),

                // A client without a terminal sends a speed of 0, which in termios(3) would mean hanging up.
                128 when argument > 0 => attributes with { InputSpeed = argument },
                129 when argument > 0 => attributes with { OutputSpeed = argument },
                _ => WithFlag(attributes, opcode, isOn: argument != 0),
            };
            encodedModes = encodedModes[EntryLength..];
        }

        return attributes;
    }

    private static Termios WithCharacter(Termios attributes, byte opcode, uint argument)
    {
        // SSH disables a character with 255, and Linux with 0.
        byte character = argument >= 255 ? default : (byte)argument;
        return opcode switch
        {
            1 => attributes with { InterruptCharacter = character },
            2 => attributes with { QuitCharacter = character },
            3 => attributes with { EraseCharacter = character },
            4 => attributes with { KillCharacter = character },
            5 => attributes with { EndOfFileCharacter = character },
            6 => attributes with { EndOfLineCharacter = character },
            7 => attributes with { SecondEndOfLineCharacter = character },
            8 => attributes with { StartCharacter = character },
            9 => attributes with { StopCharacter = character },
            10 => attributes with { SuspendCharacter = character },
            12 => attributes with { ReprintCharacter = character },
            13 => attributes with { WordEraseCharacter = character },
            14 => attributes with { LiteralNextCharacter = character },
            16 => attributes with { SwitchCharacter = character },
            18 => attributes with { DiscardCharacter = character },
            _ => attributes,
        };
    }

    /// <summary>The character size and parity (opcodes 90 to 93) are ignored, because a pty always has CS8.</summary>
    private static Termios WithFlag(Termios attributes, byte opcode, bool isOn)
    {
        InputModes input = InputFlags.ElementAtOrDefault(opcode - FirstInputFlag);
        LocalModes local = LocalFlags.ElementAtOrDefault(opcode - FirstLocalFlag);
        OutputModes output = OutputFlags.ElementAtOrDefault(opcode - FirstOutputFlag);
        return attributes with
        {
            InputModes = isOn ? attributes.InputModes | input : attributes.InputModes & ~input,
            LocalModes = isOn ? attributes.LocalModes | local : attributes.LocalModes & ~local,
            OutputModes = isOn ? attributes.OutputModes | output : attributes.OutputModes & ~output,
        };
    }
}

namespace Pty.Core.Input;

/// <summary>What a terminal's attributes mean for the bytes that are typed at it.</summary>
internal static class TermiosInputExtensions
{
    extension(in Termios attributes)
    {
        public bool IsCanonical => (attributes.LocalModes & LocalModes.ICANON) != 0;

        /// <summary>Whether a reply to a terminal query would neither be echoed nor become part of a line.</summary>
        public bool AcceptsReplies => !attributes.Echo && !attributes.IsCanonical;

        /// <summary>
        /// The longest line that the kernel keeps in canonical mode. With PARMRK it reserves three bytes for each.
        /// </summary>
        public int LineLimit => (attributes.InputModes & InputModes.PARMRK) != 0 ? 1364 : 4095;

        /// <summary>
        /// Whether the program has taken over line editing, as readline, zsh, libedit, node and .NET do. Each turns
        /// echo off and changes how line endings pass, but stops short of a raw terminal, which is for data.
        /// </summary>
        public bool IsLineEditor
        {
            get
            {
                if (attributes.IsCanonical || attributes.Echo)
                {
                    return false;
                }

                bool processesOutput = (attributes.OutputModes & OutputModes.OPOST) != 0;
                InputModes lineEnds = attributes.InputModes & (InputModes.ICRNL | InputModes.INLCR);
                bool sendsSignals = (attributes.LocalModes & LocalModes.ISIG) != 0;
                return processesOutput ? lineEnds != InputModes.ICRNL : sendsSignals;
            }
        }

        /// <summary>Whether "\r" and "\n" would each end a line.</summary>
        public bool TakesReturnAsLineEnd => attributes.IsLineEditor || attributes.EndsLine((byte)'\r');

        /// <summary>Whether the kernel's line is empty after this byte, or would be in canonical mode.</summary>
        public bool EndsLine(byte value) =>
            value switch
            {
                0 => false,
                (byte)'\n' => (attributes.InputModes & InputModes.INLCR) == 0,
                (byte)'\r' => (attributes.InputModes & (InputModes.ICRNL | InputModes.IGNCR)) == InputModes.ICRNL,
                _ => value == attributes.EndOfFileCharacter,
            };

        /// <summary>Whether the kernel turns this byte into a signal.</summary>
        public bool GeneratesSignal(byte value) =>
            attributes.LocalModes.HasFlag(LocalModes.ISIG)
            && (
                value == attributes.InterruptCharacter
                || value == attributes.QuitCharacter
                || value == attributes.SuspendCharacter
            );

        /// <summary>Whether this byte certainly becomes part of the line.</summary>
        public bool IsData(byte value)
        {
            ReadOnlySpan<byte> special =
            [
                (byte)'\r',
                (byte)'\n',
                attributes.InterruptCharacter,
                attributes.QuitCharacter,
                attributes.SuspendCharacter,
                attributes.StartCharacter,
                attributes.StopCharacter,
                attributes.EraseCharacter,
                attributes.WordEraseCharacter,
                attributes.KillCharacter,
                attributes.ReprintCharacter,
                attributes.LiteralNextCharacter,
                attributes.EndOfFileCharacter,
                attributes.EndOfLineCharacter,
                attributes.SecondEndOfLineCharacter,
            ];

            // A special character of 0 is one that is turned off.
            return value == 0 || !special.Contains(value);
        }
    }
}

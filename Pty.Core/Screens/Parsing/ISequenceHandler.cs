namespace Pty.Core.Screens;

/// <summary>How a sequence without a terminator is treated.</summary>
internal enum UnterminatedSequence
{
    /// <summary>It is dropped, as on a terminal.</summary>
    IsSkipped,

    /// <summary>Text.</summary>
    IsText,

    /// <summary>It is dropped up to its first line ending, and is text from there on.</summary>
    IsTextFromLineEnd,
}

/// <summary>Gives meaning to what a <see cref="Parser"/> finds.</summary>
internal interface ISequenceHandler
{
    /// <summary>
    /// Text and control characters. A character is never split between two calls, so one that is cut short is invalid.
    /// </summary>
    void OnText(ReadOnlySpan<byte> text);

    /// <summary>
    /// A fast path: lets the handler print a short run of printable ASCII before the parser searches for the next ESC.
    /// Returns the number of bytes taken.
    /// </summary>
    int TakeWord(ReadOnlySpan<byte> bytes);

    /// <summary>As in ESC ( B. With no intermediate byte it is 0, and with several 0xff.</summary>
    void OnEscape(byte intermediate, byte final);

    /// <summary>As in ESC [ 1 m. The object is used again for the next.</summary>
    void OnSequence(ControlSequence sequence);

    /// <summary>A title, an image or the like. Its kind is the byte after ESC, such as ']'.</summary>
    void OnString(byte kind, ReadOnlySpan<byte> body, bool endedByBell);

    /// <summary>What to make of a sequence that passes its bound, or of a string that is never closed.</summary>
    UnterminatedSequence Unterminated { get; }
}

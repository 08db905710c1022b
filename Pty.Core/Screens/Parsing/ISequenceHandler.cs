namespace Pty.Core.Screens;

/// <summary>What a sequence that does not end properly is taken for.</summary>
internal enum Unclosed
{
    /// <summary>Nothing, as on a terminal.</summary>
    IsSkipped,

    /// <summary>Text.</summary>
    IsText,

    /// <summary>Nothing as far as its first line end, and text from there on.</summary>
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
    /// A chance to take a word at the start of the bytes before they are searched for its end, which costs more than
    /// the word does. Returns how many it has taken, all of them printable ASCII.
    /// </summary>
    int TakeWord(ReadOnlySpan<byte> bytes);

    /// <summary>As in ESC ( B. With no intermediate byte it is 0, and with several 0xff.</summary>
    void OnEscape(byte intermediate, byte final);

    /// <summary>As in ESC [ 1 m. The object is used again for the next.</summary>
    void OnSequence(ControlSequence sequence);

    /// <summary>A title, an image or the like. Its kind is the byte after ESC, such as ']'.</summary>
    void OnString(byte kind, ReadOnlySpan<byte> body, bool endedByBell);

    /// <summary>What to make of a sequence that passes its bound, or of a string that is never closed.</summary>
    Unclosed Unclosed { get; }
}

using System.Globalization;
using System.Text;

namespace Pty.Core.Screens;

/// <summary>
/// One key press, key release or mouse event, which the program should get in a separate read. It is encoded just
/// before it is sent, because an earlier key may change the modes. The result may be empty.
/// </summary>
internal delegate byte[] InputEvent(KeyboardModes modes);

/// <summary>Turns keys, texts and pastes into input events.</summary>
internal static class Keyboard
{
    /// <summary>How many keys of a text are typed one by one.</summary>
    public const int MaxPacedKeys = 1000;

    private const ConsoleModifiers AllModifiers =
        ConsoleModifiers.Shift | ConsoleModifiers.Alt | ConsoleModifiers.Control;

    // The letters that keys send after ESC O. Before any other, as in vim's ESC O text, those are two keys.
    private const string SingleShiftLetters = "ABCDFHMPQRS";

    public static ConsoleModifiers Validate(ConsoleModifiers modifiers) =>
        (modifiers & ~AllModifiers) == 0
            ? modifiers
            : throw new ArgumentException(
                $"A terminal knows only Shift, Alt and Control, not the modifiers {modifiers}.",
                nameof(modifiers)
            );

    public static InputEvent[] Press(ConsoleKey key, ConsoleModifiers modifiers)
    {
        var stroke = new KeyStroke(KeyDefinition.Of(key), Validate(modifiers));
        return [modes => Bytes(Down(stroke, modes)), modes => Bytes(KittyKeys.Release(stroke, modes.Kitty))];
    }

    /// <summary>See <see cref="TerminalEmulator.EncodeKey"/>.</summary>
    public static byte[] Encode(ConsoleKeyInfo key, KeyboardModes modes)
    {
        if (ConsoleKeys.StrokeOf(key) is { } stroke)
        {
            return Bytes(Down(stroke, modes));
        }

        return char.IsControl(key.KeyChar) || char.IsSurrogate(key.KeyChar)
            ? []
            : Bytes(TextDown($"{key.KeyChar}", modes));
    }

    /// <summary>The first keys of a text, and the bytes of the rest.</summary>
    public static (List<InputEvent> Keys, ReadOnlyMemory<byte> Bulk) Type(string text, Encoding encoding)
    {
        byte[] all = InputEncoding.EncodeTyped(text, encoding, nameof(text));
        List<InputEvent> events = [];
        int typedBytes = 0;
        for (int at = 0, count = 0; at < text.Length && count < MaxPacedKeys; count++)
        {
            int length = LengthOfKey(text.AsSpan(at));
            string key = text[at] is '\r' or '\n' ? "\r" : text.Substring(at, length);
            events.Add(modes => encoding.GetBytes(TextDown(key, modes)));
            events.Add(modes => Bytes(TextUp(key, modes)));
            at += length;
            typedBytes += encoding.GetByteCount(key);
        }

        return (events, all.AsMemory(typedBytes));
    }

    /// <summary>
    /// In a bracketed paste, control characters are dropped: ESC could end the paste, and Ctrl-C would abort it.
    /// </summary>
    public static byte[] Paste(string text, Modes modes, Encoding encoding)
    {
        if (modes.HasFlag(Modes.BracketedPaste))
        {
            text = $"\e[200~{string.Concat(text.Where(c => !char.IsControl(c) || c is '\t' or '\r' or '\n'))}\e[201~";
        }

        return InputEncoding.EncodeTyped(text, encoding, nameof(text));
    }

    private static byte[] Bytes(string text) => text.Length == 0 ? [] : Encoding.UTF8.GetBytes(text);

    private static string Down(KeyStroke stroke, KeyboardModes modes) =>
        KittyKeys.Press(stroke, modes.Kitty) ?? XtermKeys.Encode(stroke, modes);

    /// <summary>
    /// Text stays text unless kitty's protocol wants its keys. A sequence or a control character is sent as it is.
    /// </summary>
    private static string TextDown(string key, KeyboardModes modes)
    {
        if (modes.Kitty == KittyFlags.None)
        {
            return key;
        }

        if (StrokeOf(key) is { } stroke)
        {
            return KittyKeys.Press(stroke, modes.Kitty) ?? key;
        }

        return char.IsControl(key[0]) ? key : KittyKeys.Text(key, modes.Kitty);
    }

    private static string TextUp(string key, KeyboardModes modes) =>
        modes.Kitty.HasFlag(KittyFlags.Releases) && StrokeOf(key) is { } stroke
            ? KittyKeys.Release(stroke, modes.Kitty)
            : "";

    private static KeyStroke? StrokeOf(string key) =>
        key is [char character] && KeyDefinition.Typing(character) is not null
            ? ConsoleKeys.Typing(character, ConsoleModifiers.None)
            : null;

    /// <summary>An escape sequence is one key, and so is a character with its marks, and "\r\n".</summary>
    private static int LengthOfKey(ReadOnlySpan<char> text) =>
        text switch
        {
            ['\e', '[', .. var rest] when LengthOfControlSequence(rest) is > 0 and int length => 2 + length,
            ['\e', 'O', char letter, ..] when SingleShiftLetters.Contains(letter) => 3,
            ['\e', ']' or 'P' or '_', .. var rest] when LengthOfString(rest) is > 0 and int length => 2 + length,
            _ => StringInfo.GetNextTextElementLength(text),
        };

    /// <summary>Of what follows ESC [, or 0 if that is no sequence.</summary>
    private static int LengthOfControlSequence(ReadOnlySpan<char> text)
    {
        int final = text.IndexOfAnyExceptInRange(' ', '?');
        return final >= 0 && text[final] is >= '@' and <= '~' ? final + 1 : 0;
    }

    private static int LengthOfString(ReadOnlySpan<char> text)
    {
        int end = text.IndexOfAnyInRange('\0', '\x1f');
        return text[Math.Max(end, 0)..] switch
        {
            ['\a', ..] => end + 1,
            ['\e', '\\', ..] => end + 2,
            _ => 0,
        };
    }
}

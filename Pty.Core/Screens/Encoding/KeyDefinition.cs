using static System.ConsoleKey;

namespace Pty.Core.Screens;

/// <summary>A key of a US keyboard, and what the encodings know it by. The server compiles this file too.</summary>
internal abstract record KeyDefinition
{
    private const int KittyKeypadZero = 57399;

    private static readonly Dictionary<ConsoleKey, KeyDefinition> All = List();

    /// <exception cref="ArgumentException">A terminal has no such key.</exception>
    public static KeyDefinition Of(ConsoleKey key) =>
        All.GetValueOrDefault(key)
        ?? throw new ArgumentException($"A terminal cannot send the key {key}.", nameof(key));

    public static KeyDefinition? Find(ConsoleKey key) => All.GetValueOrDefault(key);

    /// <summary>The key that types a character, outside the keypad; or <see cref="ConsoleKey.None"/>.</summary>
    public static ConsoleKey PlaceOf(char character) =>
        All.FirstOrDefault(each =>
            each.Value is CharacterKey { KeypadCode: null } key && (key.Plain == character || key.Shifted == character)
        ).Key;

    /// <summary>That key's definition.</summary>
    public static CharacterKey? Typing(char character) => (CharacterKey?)Find(PlaceOf(character));

    private static Dictionary<ConsoleKey, KeyDefinition> List()
    {
        var all = new Dictionary<ConsoleKey, KeyDefinition>
        {
            [UpArrow] = new LetterKey('A', IsCursorKey: true),
            [DownArrow] = new LetterKey('B', IsCursorKey: true),
            [RightArrow] = new LetterKey('C', IsCursorKey: true),
            [LeftArrow] = new LetterKey('D', IsCursorKey: true),
            [End] = new LetterKey('F', IsCursorKey: true),
            [Home] = new LetterKey('H', IsCursorKey: true),
            [F1] = new LetterKey('P', IsCursorKey: false),
            [F2] = new LetterKey('Q', IsCursorKey: false),
            [F3] = new LetterKey('R', IsCursorKey: false),
            [F4] = new LetterKey('S', IsCursorKey: false),
            [Insert] = new NumberKey(2),
            [Delete] = new NumberKey(3),
            [PageUp] = new NumberKey(5),
            [PageDown] = new NumberKey(6),
            [F5] = new NumberKey(15),
            [F6] = new NumberKey(17),
            [F7] = new NumberKey(18),
            [F8] = new NumberKey(19),
            [F9] = new NumberKey(20),
            [F10] = new NumberKey(21),
            [F11] = new NumberKey(23),
            [F12] = new NumberKey(24),
            [Spacebar] = new CharacterKey(' ', ' '),
            [Tab] = new CharacterKey('\t', '\t'),
            [Enter] = new CharacterKey('\r', '\r'),
            [Escape] = new CharacterKey('\e', '\e'),
            [Backspace] = new CharacterKey('\x7f', '\x7f'),
            [D1] = new CharacterKey('1', '!'),
            [D2] = new CharacterKey('2', '@'),
            [D3] = new CharacterKey('3', '#'),
            [D4] = new CharacterKey('4', '$'),
            [D5] = new CharacterKey('5', '%'),
            [D6] = new CharacterKey('6', '^'),
            [D7] = new CharacterKey('7', '&'),
            [D8] = new CharacterKey('8', '*'),
            [D9] = new CharacterKey('9', '('),
            [D0] = new CharacterKey('0', ')'),
            [Oem1] = new CharacterKey(';', ':'),
            [OemPlus] = new CharacterKey('=', '+'),
            [OemComma] = new CharacterKey(',', '<'),
            [OemMinus] = new CharacterKey('-', '_'),
            [OemPeriod] = new CharacterKey('.', '>'),
            [Oem2] = new CharacterKey('/', '?'),
            [Oem3] = new CharacterKey('`', '~'),
            [Oem4] = new CharacterKey('[', '{'),
            [Oem5] = new CharacterKey('\\', '|'),
            [Oem6] = new CharacterKey(']', '}'),
            [Oem7] = new CharacterKey('\'', '"'),
            [ConsoleKey.Decimal] = new CharacterKey('.', '.', KeypadCode: 57409),
            [Divide] = new CharacterKey('/', '/', KeypadCode: 57410),
            [Multiply] = new CharacterKey('*', '*', KeypadCode: 57411),
            [Subtract] = new CharacterKey('-', '-', KeypadCode: 57412),
            [Add] = new CharacterKey('+', '+', KeypadCode: 57413),
            [Separator] = new CharacterKey(',', ',', KeypadCode: 57416),
        };
        for (int i = 0; i <= 'z' - 'a'; i++)
        {
            all[A + i] = new CharacterKey((char)('a' + i), (char)('A' + i));
        }

        for (int i = 0; i <= 9; i++)
        {
            all[NumPad0 + i] = new CharacterKey((char)('0' + i), (char)('0' + i), KittyKeypadZero + i);
        }

        return all;
    }
}

/// <summary>A key that sends CSI or SS3, and a letter.</summary>
internal sealed record LetterKey(char Letter, bool IsCursorKey) : KeyDefinition;

/// <summary>A key that sends CSI, a number and a tilde.</summary>
internal sealed record NumberKey(int Number) : KeyDefinition;

/// <summary>
/// A key that sends a character, and with Shift perhaps another. One of the keypad has a code of its own in kitty's
/// protocol.
/// </summary>
internal sealed record CharacterKey(char Plain, char Shifted, int? KeypadCode = null) : KeyDefinition
{
    /// <summary>Enter, Tab, Escape or Backspace.</summary>
    public bool IsControl => char.IsControl(Plain);
}

/// <summary>A key with the modifiers that are held.</summary>
internal readonly record struct KeyStroke(KeyDefinition Key, ConsoleModifiers Modifiers)
{
    public bool HasShift => Modifiers.HasFlag(ConsoleModifiers.Shift);

    public bool HasAlt => Modifiers.HasFlag(ConsoleModifiers.Alt);

    public bool HasControl => Modifiers.HasFlag(ConsoleModifiers.Control);

    /// <summary>The modifiers as a sequence's parameter, which is 1 for none.</summary>
    public int ModifierCode => 1 + (HasShift ? 1 : 0) + (HasAlt ? 2 : 0) + (HasControl ? 4 : 0);
}

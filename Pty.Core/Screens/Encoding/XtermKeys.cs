namespace Pty.Core.Screens;

/// <summary>What xterm sends for a key, with Alt as a leading ESC, at each level of modifyOtherKeys.</summary>
internal static class XtermKeys
{
    public static string Encode(KeyStroke stroke, KeyboardModes modes)
    {
        int code = stroke.ModifierCode;
        return stroke.Key switch
        {
            LetterKey key when code > 1 => $"\e[1;{code}{key.Letter}",
            LetterKey { IsCursorKey: true } key when !modes.Modes.HasFlag(Modes.ApplicationCursorKeys) =>
                $"\e[{key.Letter}",
            LetterKey key => $"\eO{key.Letter}",
            NumberKey key when code > 1 => $"\e[{key.Number};{code}~",
            NumberKey key => $"\e[{key.Number}~",
            _ => Encode(stroke, (CharacterKey)stroke.Key, modes.OtherKeys),
        };
    }

    private static string Encode(KeyStroke stroke, CharacterKey key, int level)
    {
        char character = stroke.HasShift ? key.Shifted : key.Plain;
        bool mayBeSpelled = key.KeypadCode is null && stroke.Modifiers != ConsoleModifiers.None;
        if (mayBeSpelled && level == 2 && IsSpelledAtLevelTwo(stroke, character))
        {
            return Spell(stroke, character == '\x7f' && stroke.HasControl ? '\b' : character);
        }

        if (mayBeSpelled && level == 1 && IsSpelledAtLevelOne(stroke, character))
        {
            return Spell(stroke with { Modifiers = stroke.Modifiers & ~ConsoleModifiers.Alt }, character);
        }

        string prefix = stroke.HasAlt ? "\e" : "";
        if (character == '\t' && stroke.HasShift)
        {
            return $"{prefix}\e[Z";
        }

        return $"{prefix}{(stroke.HasControl ? WithControl(character) : character)}";
    }

    private static string Spell(KeyStroke stroke, char character) => $"\e[27;{stroke.ModifierCode};{(int)character}~";

    /// <summary>Only the keys that would otherwise lose a modifier, and have no well-known meaning.</summary>
    private static bool IsSpelledAtLevelOne(KeyStroke stroke, char character) =>
        character switch
        {
            '\t' => stroke.Modifiers == ConsoleModifiers.Control,
            '\r' => stroke.HasShift || stroke.Modifiers == ConsoleModifiers.Control,
            '\e' => stroke.HasAlt && (stroke.HasShift || stroke.HasControl),
            '?' => stroke.HasControl,
            _ => stroke.HasControl && WithControl(character) == character,
        };

    private static bool IsSpelledAtLevelTwo(KeyStroke stroke, char character) =>
        stroke.Modifiers switch
        {
            ConsoleModifiers.Shift => character is not ('\t' or (> ' ' and < '@')),
            ConsoleModifiers.Control => character != '\x7f',
            _ => true,
        };

    private static char WithControl(char character) =>
        character switch
        {
            (>= '@' and <= '~') or ' ' => (char)(character & 0x1f),
            '2' => '\0',
            >= '3' and <= '7' => (char)('\e' + character - '3'),
            '8' or '?' => '\x7f',
            '/' => '\x1f',
            '\x7f' => '\b',
            _ => character,
        };
}

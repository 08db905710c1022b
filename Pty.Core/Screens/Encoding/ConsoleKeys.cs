using static System.ConsoleModifiers;

namespace Pty.Core.Screens;

/// <summary>
/// Tells which key a <see cref="ConsoleKeyInfo"/> means. Its Key names a place on a US keyboard, and its KeyChar follows
/// the user's layout. So the character decides wherever there is one.
/// </summary>
internal static class ConsoleKeys
{
    /// <summary>Null for plain text that is on no key here, and for a key that sends nothing.</summary>
    public static KeyStroke? StrokeOf(ConsoleKeyInfo key)
    {
        KeyDefinition? definition = KeyDefinition.Find(key.Key);
        if (definition is not null && IsAsOnUsKeyboard(key, new KeyStroke(definition, key.Modifiers)))
        {
            return new KeyStroke(definition, key.Modifiers);
        }

        char character = key.KeyChar;
        if (character == '\0' || char.IsSurrogate(character))
        {
            return null;
        }

        ConsoleModifiers held = key.Modifiers & ~Shift;
        if (char.IsControl(character))
        {
            // Enter, Tab, Escape and Backspace have keys of their own. Any other is Ctrl with the character 64 away.
            return !held.HasFlag(Control) && KeyDefinition.Typing(character) is { } own
                ? new KeyStroke(own, key.Modifiers)
                : Typing(char.ToLowerInvariant((char)(character ^ 0x40)), key.Modifiers | Control);
        }

        // Control and Alt together are how Windows reports AltGr, which has only chosen the character.
        return held is Control or Alt ? Typing(character, held) : null;
    }

    private static bool IsAsOnUsKeyboard(ConsoleKeyInfo key, KeyStroke stroke) =>
        (stroke.Key, key.KeyChar) switch
        {
            // Console.ReadKey reports Ctrl+J as Enter with Control.
            (_, '\n') when stroke.HasControl => false,
            (not CharacterKey { IsControl: false }, char character) => char.IsControl(character),

            // With no character, a key that layouts differ on may be a dead key, or any sign.
            (CharacterKey us, '\0') => char.IsAsciiLetter(us.Plain)
                || us is { Plain: ' ' } or { KeypadCode: not null }
                || (char.IsAsciiDigit(us.Plain) && stroke.HasControl != stroke.HasAlt),

            // A layout with no Latin letters keeps the shortcuts in their places.
            (CharacterKey us, > '\x7f') => char.IsAsciiLetter(us.Plain) && stroke.HasControl && !stroke.HasAlt,
            (CharacterKey us, char character) => character == (stroke.HasShift ? us.Shifted : us.Plain),
        };

    public static KeyStroke Typing(char character, ConsoleModifiers modifiers)
    {
        CharacterKey key = KeyDefinition.Typing(character)
            ?? new CharacterKey(char.ToLowerInvariant(character), character);
        return new KeyStroke(key, character == key.Plain ? modifiers : modifiers | Shift);
    }
}

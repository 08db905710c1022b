using System.Text;

namespace Pty.Core.Screens;

/// <summary>
/// What a key sends under the kitty keyboard protocol. Modifiers are held and never pressed, so they have no events of
/// their own.
/// </summary>
internal static class KittyKeys
{
    // The other flags only add to sequences that one of these has asked for.
    private const KittyFlags Encoding = KittyFlags.Disambiguate | KittyFlags.Releases | KittyFlags.AllKeys;

    // CSI R would be a report of the cursor's place.
    private static readonly NumberKey F3 = new(13);

    /// <summary>Null where the key is sent as without the protocol.</summary>
    public static string? Press(KeyStroke stroke, KittyFlags flags)
    {
        bool isAsUsual =
            (flags & Encoding) == 0 || (stroke.Key is CharacterKey key && StaysCharacter(stroke, key, flags));
        return isAsUsual ? null : Sequence(stroke, flags, isRelease: false);
    }

    /// <summary>Empty where the program is not told.</summary>
    public static string Release(KeyStroke stroke, KittyFlags flags)
    {
        // These three stay as they are, so that a person can type "reset" after a program has crashed.
        bool isSpared =
            stroke is { Key: CharacterKey { Plain: '\r' or '\t' or '\x7f' }, Modifiers: ConsoleModifiers.None };
        bool isReported = flags.HasFlag(KittyFlags.Releases) && (flags.HasFlag(KittyFlags.AllKeys) || !isSpared);
        return isReported ? Sequence(stroke, flags, isRelease: true) : "";
    }

    /// <summary>For a character that is on no key here, and is taken to have one of its own.</summary>
    public static string Text(string text, KittyFlags flags)
    {
        if (!flags.HasFlag(KittyFlags.AllKeys))
        {
            return text;
        }

        var sequences = new StringBuilder();
        foreach (Rune character in text.EnumerateRunes())
        {
            Rune key = Rune.ToLowerInvariant(character);
            string modifiers = key == character ? "" : "2";
            string typed = flags.HasFlag(KittyFlags.Text) ? $"{character.Value}" : "";
            sequences.Append(Join($"{key.Value}", modifiers, typed, 'u'));
        }

        return sequences.ToString();
    }

    private static bool StaysCharacter(KeyStroke stroke, CharacterKey key, KittyFlags flags)
    {
        if (flags.HasFlag(KittyFlags.AllKeys))
        {
            return false;
        }

        if (key.IsControl)
        {
            return stroke.Modifiers == ConsoleModifiers.None
                && (key.Plain != '\e' || !flags.HasFlag(KittyFlags.Disambiguate));
        }

        return IsText(stroke, key) || !flags.HasFlag(KittyFlags.Disambiguate);
    }

    private static bool IsText(KeyStroke stroke, CharacterKey key) =>
        !key.IsControl && !stroke.HasAlt && !stroke.HasControl;

    private static string Sequence(KeyStroke stroke, KittyFlags flags, bool isRelease)
    {
        string modifiers = "";
        if (isRelease || stroke.ModifierCode > 1)
        {
            modifiers = $"{stroke.ModifierCode}{(isRelease ? ":3" : "")}";
        }

        switch (stroke.Key is LetterKey { Letter: 'R' } ? F3 : stroke.Key)
        {
            case LetterKey letter:
                return Join(modifiers.Length > 0 ? "1" : "", modifiers, "", letter.Letter);
            case NumberKey number:
                return Join($"{number.Number}", modifiers, "", '~');
            default:
                var key = (CharacterKey)stroke.Key;
                int character = stroke.HasShift ? key.Shifted : key.Plain;
                bool hasShifted = flags.HasFlag(KittyFlags.ShiftedKeys) && character != key.Plain;
                bool hasText = flags.HasFlag(KittyFlags.AllKeys | KittyFlags.Text) && !isRelease && IsText(stroke, key);
                string codes = $"{key.KeypadCode ?? key.Plain}{(hasShifted ? $":{character}" : "")}";
                return Join(codes, modifiers, hasText ? $"{character}" : "", 'u');
        }
    }

    private static string Join(string codes, string modifiers, string text, char final) =>
        $"\e[{$"{codes};{modifiers};{text}".TrimEnd(';')}{final}";
}

using System.Globalization;
using static System.ConsoleKey;

namespace Pty.Mcp;

/// <summary>
/// Gives a shell's unfinished command some input, and returns any text that the wait after it should type.
/// </summary>
internal delegate ValueTask<string> InputAction(ShellSession shell, CancellationToken cancellationToken);

/// <summary>Turns a text, or the names of keys, into input.</summary>
internal static class KeyNames
{
    private const int MaxKeys = 1000;

    private static readonly Dictionary<string, ConsoleKey> Named = NameKeys();

    private static readonly Dictionary<string, ConsoleModifiers> Modifiers = new(StringComparer.OrdinalIgnoreCase)
    {
        ["Ctrl"] = ConsoleModifiers.Control,
        ["Control"] = ConsoleModifiers.Control,
        ["Alt"] = ConsoleModifiers.Alt,
        ["Meta"] = ConsoleModifiers.Alt,
        ["Shift"] = ConsoleModifiers.Shift,

        // As Emacs and tmux write them.
        ["C"] = ConsoleModifiers.Control,
        ["M"] = ConsoleModifiers.Alt,
        ["S"] = ConsoleModifiers.Shift,
    };

    /// <summary>
    /// A short text goes key by key, as from fingers. A long one is data, which goes on being typed in the wait.
    /// </summary>
    public static InputAction ForText(string text) =>
        async (shell, cancellationToken) =>
        {
            bool isData = text.Length > MaxKeys;
            await shell.TypeAsync(isData ? "" : text, cancellationToken);
            return isData ? text : "";
        };

    public static InputAction ForPaste(string text) =>
        async (shell, cancellationToken) =>
        {
            await shell.PasteAsync(text, cancellationToken);
            return "";
        };

    /// <summary>Every name is checked before any key is pressed.</summary>
    public static InputAction ForKeys(string[] names)
    {
        if (names.Length is 0 or > MaxKeys)
        {
            throw new UserErrorException(
                $"The argument 'keys' must name from 1 to {MaxKeys} keys. For text, use send_input."
            );
        }

        Func<ShellSession, CancellationToken, ValueTask>[] presses = Array.ConvertAll(names, Parse);
        return async (shell, cancellationToken) =>
        {
            foreach (Func<ShellSession, CancellationToken, ValueTask> press in presses)
            {
                await press(shell, cancellationToken);
            }

            return "";
        };
    }

    private static Func<ShellSession, CancellationToken, ValueTask> Parse(string name)
    {
        if (new StringInfo(name).LengthInTextElements == 1)
        {
            return (shell, cancellationToken) => shell.TypeAsync(name, cancellationToken);
        }

        string rest = name is ['^', char letter] ? $"Ctrl+{letter}" : name;
        ConsoleModifiers held = ConsoleModifiers.None;
        while (
            rest.IndexOfAny(['+', '-']) is > 0 and int end
            && Modifiers.TryGetValue(rest[..end], out ConsoleModifiers modifier)
        )
        {
            held |= modifier;
            rest = rest[(end + 1)..];
        }

        if (!Named.TryGetValue(rest, out ConsoleKey key))
        {
            CharacterKey sign = (rest is [char one] ? KeyDefinition.Typing(one) : null) ?? throw Unknown(name);
            key = KeyDefinition.PlaceOf(sign.Plain);
            held |= sign.Plain == rest[0] ? ConsoleModifiers.None : ConsoleModifiers.Shift;
        }

        return (shell, cancellationToken) => shell.PressAsync(key, held, cancellationToken);
    }

    private static UserErrorException Unknown(string name) =>
        new(
            $"The argument 'keys' has '{TextFormatting.Abbreviate(name, 40)}', which is no key, "
                + "so none was pressed. A key is one character, or Enter, "
                + "Tab, Escape, Space, Backspace, Delete, Insert, Up, Down, "
                + "Left, Right, Home, End, PageUp, PageDown or F1 to F12, "
                + "with any of Ctrl+, Alt+ and Shift+ before it. For text, use send_input."
        );

    private static Dictionary<string, ConsoleKey> NameKeys()
    {
        var named = new Dictionary<string, ConsoleKey>(StringComparer.OrdinalIgnoreCase)
        {
            ["Up"] = UpArrow,
            ["Down"] = DownArrow,
            ["Left"] = LeftArrow,
            ["Right"] = RightArrow,
            ["ArrowUp"] = UpArrow,
            ["ArrowDown"] = DownArrow,
            ["ArrowLeft"] = LeftArrow,
            ["ArrowRight"] = RightArrow,
            ["Space"] = Spacebar,
            ["Return"] = Enter,
            ["Esc"] = Escape,
            ["Del"] = Delete,
            ["PgUp"] = PageUp,
            ["PgDn"] = PageDown,
        };
        foreach (ConsoleKey key in Enum.GetValues<ConsoleKey>())
        {
            if (KeyDefinition.Find(key) is not null)
            {
                named[key.ToString()] = key;
            }
        }

        return named;
    }
}

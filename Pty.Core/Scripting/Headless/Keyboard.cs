using System.Text;
using Pty.Core.Screens;
using Pty.Core.Terminals;

namespace Pty.Core.Scripting;

/// <summary>What xterm sends for a key, a click or a paste, in the modes that the program has set. The layout is the US one.</summary>
internal static class Keyboard
{
    private const ConsoleModifiers AllModifiers =
        ConsoleModifiers.Shift | ConsoleModifiers.Alt | ConsoleModifiers.Control;

    public static byte[] Press(ConsoleKey key, ConsoleModifiers modifiers, Modes modes)
    {
        if ((modifiers & ~AllModifiers) != 0)
        {
            throw new ArgumentException(
                $"A terminal knows only Shift, Alt and Control, not the modifiers {modifiers}.",
                nameof(modifiers)
            );
        }

        (bool shift, bool alt, bool control) = (
            modifiers.HasFlag(ConsoleModifiers.Shift),
            modifiers.HasFlag(ConsoleModifiers.Alt),
            modifiers.HasFlag(ConsoleModifiers.Control)
        );
        int code = 1 + (shift ? 1 : 0) + (alt ? 2 : 0) + (control ? 4 : 0);
        return Encoding.ASCII.GetBytes(
            CursorLetter(key) is { } letter
                ? (
                    code > 1 ? $"\e[1;{code}{letter}"
                    : (modes & Modes.ApplicationCursorKeys) != 0 ? $"\eO{letter}"
                    : $"\e[{letter}"
                )
            : key is >= ConsoleKey.F1 and <= ConsoleKey.F4
                ? (code > 1 ? $"\e[1;{code}" : "\eO") + (char)('P' + (key - ConsoleKey.F1))
            : Number(key) is { } number ? (code > 1 ? $"\e[{number};{code}~" : $"\e[{number}~")
            : (alt ? "\e" : "") + Characters(key, shift, control)
        );
    }

    /// <summary>The left button, pressed and released.</summary>
    public static byte[] Click(ScreenPosition position, Modes modes)
    {
        const int Pressed = 0,
            Released = 3,
            Offset = 32;
        (int x, int y) = (position.Column + 1, position.Row + 1);
        Modes encoding = modes & Modes.MouseEncoding;
        int most = encoding switch
        {
            Modes.None => 223,
            Modes.MouseUtf8 => 2015,
            _ => int.MaxValue,
        };
        if ((modes & Modes.MouseTracking) == 0)
        {
            throw new InvalidOperationException(
                "The program has not asked for the mouse, so it would read a click as typed text. Wait until it has drawn its screen, or turn its mouse option on."
            );
        }

        if (Math.Max(x, y) > most)
        {
            throw new ArgumentOutOfRangeException(
                nameof(position),
                position,
                $"The mouse encoding that the program asked for reaches only {most} columns and rows."
            );
        }

        string click = Report(Pressed) + ((modes & Modes.MousePresses) != 0 ? "" : Report(Released));
        return (encoding == Modes.None ? Encoding.Latin1 : Encoding.UTF8).GetBytes(click);

        string Report(int button) =>
            encoding switch
            {
                Modes.MouseSgr => $"\e[<0;{x};{y}{(button == Pressed ? 'M' : 'm')}",
                Modes.MouseUrxvt => $"\e[{Offset + button};{x};{y}M",
                _ => $"\e[M{(char)(Offset + button)}{(char)(Offset + x)}{(char)(Offset + y)}",
            };
    }

    /// <summary>Between brackets, control characters are left out: ESC could close the bracket, and Ctrl-C would break it off.</summary>
    public static byte[] Paste(string text, Modes modes) =>
        TypedText.Encode(
            (modes & Modes.BracketedPaste) == 0
                ? text
                : $"\e[200~{new string([.. text.Where(c => !char.IsControl(c) || c is '\t' or '\r' or '\n')])}\e[201~",
            nameof(text)
        );

    private static char? CursorLetter(ConsoleKey key) =>
        key switch
        {
            ConsoleKey.UpArrow => 'A',
            ConsoleKey.DownArrow => 'B',
            ConsoleKey.RightArrow => 'C',
            ConsoleKey.LeftArrow => 'D',
            ConsoleKey.End => 'F',
            ConsoleKey.Home => 'H',
            _ => null,
        };

    private static int? Number(ConsoleKey key) =>
        key switch
        {
            ConsoleKey.Insert => 2,
            ConsoleKey.Delete => 3,
            ConsoleKey.PageUp => 5,
            ConsoleKey.PageDown => 6,
            ConsoleKey.F5 => 15,
            >= ConsoleKey.F6 and <= ConsoleKey.F10 => 17 + (key - ConsoleKey.F6),
            ConsoleKey.F11 or ConsoleKey.F12 => 23 + (key - ConsoleKey.F11),
            _ => null,
        };

    private static string Characters(ConsoleKey key, bool shift, bool control)
    {
        char character = Caps(key)[shift ? ^1 : 0];
        return key == ConsoleKey.Tab && shift ? "\e[Z" : (control ? WithControl(character) : character).ToString();
    }

    /// <summary>The key's character, and then the one with Shift if that is another.</summary>
    private static string Caps(ConsoleKey key) =>
        key switch
        {
            >= ConsoleKey.A and <= ConsoleKey.Z => $"{(char)('a' + (key - ConsoleKey.A))}{(char)key}",
            >= ConsoleKey.D0 and <= ConsoleKey.D9 => $"{(char)key}{")!@#$%^&*("[key - ConsoleKey.D0]}",
            >= ConsoleKey.NumPad0 and <= ConsoleKey.Divide => "0123456789*+,-./".Substring(key - ConsoleKey.NumPad0, 1),
            >= ConsoleKey.Oem1 and <= ConsoleKey.Oem3 => ";:=+,<-_.>/?`~".Substring(2 * (key - ConsoleKey.Oem1), 2),
            >= ConsoleKey.Oem4 and <= ConsoleKey.Oem7 => "[{\\|]}'\"".Substring(2 * (key - ConsoleKey.Oem4), 2),
            ConsoleKey.Spacebar => " ",
            ConsoleKey.Tab => "\t",
            ConsoleKey.Enter => "\r",
            ConsoleKey.Escape => "\e",
            ConsoleKey.Backspace => "\x7f",
            _ => throw new ArgumentException($"A terminal cannot send the key {key}.", nameof(key)),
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

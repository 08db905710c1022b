using System.Text;
using Pty.Core.Screens;

namespace Pty.Core.Scripting;

/// <summary>What xterm sends for the mouse, in the modes that the program has set.</summary>
internal readonly struct Mouse
{
    private const int MostNotches = 10_000;

    // A report's first number is a button's, plus these.
    private const int Released = 3;
    private const int WithShift = 4;
    private const int WithAlt = 8;
    private const int WithControl = 16;
    private const int Moving = 32;
    private const int WheelUp = 64;
    private const int WheelDown = 65;

    // What the older encodings add to each number, to make it a character that prints.
    private const int Offset = 32;

    private readonly Modes modes;
    private readonly WindowSize size;

    public Mouse(Modes modes, WindowSize size)
    {
        this.modes = modes;
        this.size = size;
    }

    /// <summary>Mode 9 tells of nothing else: no release, modifier or wheel.</summary>
    private bool TellsOnlyPresses => modes.HasFlag(Modes.MousePresses);

    private Modes Protocol => modes & Modes.MouseEncoding;

    public Gesture[] Click(ScreenPosition position, TerminalMouseButton button, ConsoleModifiers modifiers)
    {
        if (!Enum.IsDefined(button))
        {
            throw new ArgumentOutOfRangeException(
                nameof(button),
                button,
                "A mouse has a left, a middle and a right button."
            );
        }

        Keyboard.Checked(modifiers);
        Check(position, nameof(position));
        int held = TellsOnlyPresses ? 0 : CodeOf(modifiers);
        return [Report((int)button + held, position), Release((int)button, held, position)];
    }

    public Gesture[] Drag(ScreenPosition from, ScreenPosition to)
    {
        const int Left = (int)TerminalMouseButton.Left;
        Check(from, nameof(from));
        Check(to, nameof(to));
        bool tellsMotion = (modes & (Modes.MouseDrags | Modes.MouseMoves)) != 0 && from != to;
        return [Report(Left, from), tellsMotion ? Report(Left + Moving, to) : Nothing, Release(Left, held: 0, to)];
    }

    public Gesture[] Scroll(ScreenPosition position, int notches)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(notches, MostNotches);
        ArgumentOutOfRangeException.ThrowIfLessThan(notches, -MostNotches);
        Check(position, nameof(position));
        if (TellsOnlyPresses)
        {
            throw new InvalidOperationException(
                "The program has asked only for the mouse's presses (mode 9), and not for its wheel."
            );
        }

        return [.. Enumerable.Repeat(Report(notches > 0 ? WheelDown : WheelUp, position), Math.Abs(notches))];
    }

    private static byte[] Nothing(KeyboardModes modes) => [];

    private static int CodeOf(ConsoleModifiers modifiers) =>
        (modifiers.HasFlag(ConsoleModifiers.Shift) ? WithShift : 0)
        + (modifiers.HasFlag(ConsoleModifiers.Alt) ? WithAlt : 0)
        + (modifiers.HasFlag(ConsoleModifiers.Control) ? WithControl : 0);

    private void Check(ScreenPosition position, string parameter)
    {
        ScreenSnapshot.Checked(position, size, parameter);
        if ((modes & Modes.MouseTracking) == 0)
        {
            throw new InvalidOperationException(
                "The program has not asked for the mouse, so it would read a click as typed text. "
                    + "Wait until it has drawn its screen, or turn its mouse option on."
            );
        }

        int reach = Protocol switch
        {
            Modes.None => 223,
            Modes.MouseUtf8 => 2015,
            _ => int.MaxValue,
        };
        if (Math.Max(position.Column, position.Row) >= reach)
        {
            string message = $"The mouse encoding that the program asked for reaches only {reach} columns and rows.";
            throw new ArgumentOutOfRangeException(parameter, position, message);
        }
    }

    /// <summary>Only SGR's encoding says which button it was.</summary>
    private Gesture Release(int button, int held, ScreenPosition position)
    {
        if (TellsOnlyPresses)
        {
            return Nothing;
        }

        return Protocol == Modes.MouseSgr
            ? Report(button + held, position, final: 'm')
            : Report(Released + held, position);
    }

    private Gesture Report(int code, ScreenPosition position, char final = 'M')
    {
        int x = position.Column + 1;
        int y = position.Row + 1;
        string report = Protocol switch
        {
            Modes.MouseSgr => $"\e[<{code};{x};{y}{final}",
            Modes.MouseUrxvt => $"\e[{Offset + code};{x};{y}M",
            _ => $"\e[M{(char)(Offset + code)}{(char)(Offset + x)}{(char)(Offset + y)}",
        };
        byte[] bytes = (Protocol == Modes.None ? Encoding.Latin1 : Encoding.UTF8).GetBytes(report);

        // Once the program has given the mouse up, it would read the rest as typed text.
        return now => (now.Modes & Modes.MouseTracking) != 0 ? bytes : [];
    }
}

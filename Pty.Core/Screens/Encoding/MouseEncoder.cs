using System.Text;
using static Pty.Core.TerminalMouseAction;

namespace Pty.Core.Screens;

/// <summary>What xterm sends for the mouse, in the modes that the program has set.</summary>
internal static class MouseEncoder
{
    // A report's first number is a button's, plus these.
    private const int NoButton = 3;
    private const int WithShift = 4;
    private const int WithAlt = 8;
    private const int WithControl = 16;
    private const int Motion = 32;
    private const int Wheel = 64;

    // What the older encodings add to each number, to make it a printable character.
    private const int Offset = 32;

    /// <summary>How many columns and rows the program's encoding can express.</summary>
    public static int MaxCoordinate(Modes modes) =>
        (modes & Modes.MouseEncoding) switch
        {
            Modes.None => 223,
            Modes.MouseUtf8 => 2015,
            _ => int.MaxValue,
        };

    public static TerminalMouseButton Validate(TerminalMouseButton button) =>
        Enum.IsDefined(button)
            ? button
            : throw new ArgumentOutOfRangeException(
                nameof(button),
                button,
                "A mouse has a left, a middle and a right button."
            );

    /// <summary>
    /// Empty if the program has not asked for this action, or its encoding cannot express the position.
    /// </summary>
    public static byte[] Encode(
        Modes modes,
        TerminalMouseAction action,
        TerminalMouseButton button,
        ScreenPosition position,
        ConsoleModifiers modifiers = ConsoleModifiers.None
    )
    {
        if ((modes & ModesThatReport(action)) == 0 || Math.Max(position.Column, position.Row) >= MaxCoordinate(modes))
        {
            return [];
        }

        // Only SGR's encoding says which button was released, and mode 9 reports no modifiers.
        Modes encoding = modes & Modes.MouseEncoding;
        int code = action switch
        {
            Release when encoding != Modes.MouseSgr => NoButton,
            Move => Motion + NoButton,
            Drag => Motion + (int)button,
            WheelUp => Wheel,
            WheelDown => Wheel + 1,
            _ => (int)button,
        };
        code += modes.HasFlag(Modes.MousePresses) ? 0 : CodeOf(modifiers);

        int x = position.Column + 1;
        int y = position.Row + 1;
        string report = encoding switch
        {
            Modes.MouseSgr => $"\e[<{code};{x};{y}{(action == Release ? 'm' : 'M')}",
            Modes.MouseUrxvt => $"\e[{Offset + code};{x};{y}M",
            _ => $"\e[M{(char)(Offset + code)}{(char)(Offset + x)}{(char)(Offset + y)}",
        };
        return (encoding == Modes.None ? Encoding.Latin1 : Encoding.UTF8).GetBytes(report);
    }

    private static Modes ModesThatReport(TerminalMouseAction action) =>
        action switch
        {
            Press => Modes.MouseTracking,
            Release or WheelUp or WheelDown => Modes.MouseTracking & ~Modes.MousePresses,
            Drag => Modes.MouseDrags | Modes.MouseMoves,
            Move => Modes.MouseMoves,
            _ => throw new ArgumentOutOfRangeException(nameof(action), action, "This is no TerminalMouseAction."),
        };

    private static int CodeOf(ConsoleModifiers modifiers) =>
        (modifiers.HasFlag(ConsoleModifiers.Shift) ? WithShift : 0)
        + (modifiers.HasFlag(ConsoleModifiers.Alt) ? WithAlt : 0)
        + (modifiers.HasFlag(ConsoleModifiers.Control) ? WithControl : 0);
}

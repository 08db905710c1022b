using Pty.Core.Screens;
using static Pty.Core.TerminalMouseAction;

namespace Pty.Core.Scripting;

/// <summary>Turns a click, a drag or a scroll into input events, or throws if the program would not get it.</summary>
internal readonly struct Mouse(Modes modes, WindowSize size)
{
    private const int MaxNotches = 10_000;

    public InputEvent[] Click(ScreenPosition position, TerminalMouseButton button, ConsoleModifiers modifiers)
    {
        MouseEncoder.Validate(button);
        Keyboard.Validate(modifiers);
        Check(position, nameof(position));
        return [Event(Press, position, button, modifiers), Event(Release, position, button, modifiers)];
    }

    public InputEvent[] Drag(ScreenPosition from, ScreenPosition to)
    {
        Check(from, nameof(from));
        Check(to, nameof(to));
        InputEvent[] motion = from == to ? [] : [Event(TerminalMouseAction.Drag, to)];
        return [Event(Press, from), .. motion, Event(Release, to)];
    }

    public InputEvent[] Scroll(ScreenPosition position, int notches)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(notches, MaxNotches);
        ArgumentOutOfRangeException.ThrowIfLessThan(notches, -MaxNotches);
        Check(position, nameof(position));
        if (modes.HasFlag(Modes.MousePresses))
        {
            throw new InvalidOperationException(
                "The program has asked only for the mouse's presses (mode 9), and not for its wheel."
            );
        }

        return [.. Enumerable.Repeat(Event(notches > 0 ? WheelDown : WheelUp, position), Math.Abs(notches))];
    }

    private static InputEvent Event(
        TerminalMouseAction action,
        ScreenPosition position,
        TerminalMouseButton button = TerminalMouseButton.Left,
        ConsoleModifiers modifiers = ConsoleModifiers.None
    ) => now => MouseEncoder.Encode(now.Modes, action, button, position, modifiers);

    private void Check(ScreenPosition position, string parameter)
    {
        ScreenSnapshot.Validate(position, size, parameter);
        if ((modes & Modes.MouseTracking) == 0)
        {
            throw new InvalidOperationException(
                "The program has not asked for the mouse, so it would read a click as typed text. "
                    + "Wait until it has drawn its screen, or turn its mouse option on."
            );
        }

        int limit = MouseEncoder.MaxCoordinate(modes);
        if (Math.Max(position.Column, position.Row) >= limit)
        {
            string message = $"The mouse encoding that the program asked for reaches only {limit} columns and rows.";
            throw new ArgumentOutOfRangeException(parameter, position, message);
        }
    }
}

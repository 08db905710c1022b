namespace Pty.Core;

/// <summary>What the mouse does, for <see cref="TerminalEmulator.EncodeMouse"/>.</summary>
public enum TerminalMouseAction
{
    /// <summary>A button goes down.</summary>
    Press,

    /// <summary>A button goes up.</summary>
    Release,

    /// <summary>The mouse moves with no button down.</summary>
    Move,

    /// <summary>The mouse moves with a button down.</summary>
    Drag,

    /// <summary>The wheel turns up by one notch.</summary>
    WheelUp,

    /// <summary>The wheel turns down by one notch.</summary>
    WheelDown,
}

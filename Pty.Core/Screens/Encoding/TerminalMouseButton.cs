namespace Pty.Core;

/// <summary>A mouse button.</summary>
public enum TerminalMouseButton
{
    /// <summary>The left one.</summary>
    Left,

    /// <summary>The middle one.</summary>
    Middle,

    /// <summary>The right one.</summary>
    Right,
}

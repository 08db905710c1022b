namespace Pty.Core;

/// <summary>When <see cref="LibUtil.TcSetAttr"/> takes effect.</summary>
public enum TcSetAction
{
    /// <summary>TCSANOW: at once.</summary>
    Now,

    /// <summary>TCSADRAIN: after all output has been transmitted.</summary>
    Drain,

    /// <summary>TCSAFLUSH: the same, and unread input is discarded.</summary>
    Flush,
}

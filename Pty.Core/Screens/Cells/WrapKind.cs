namespace Pty.Core.Screens;

/// <summary>
/// How a row follows the one above. The lower row knows, since the upper may be in the scrollback, which never changes.
/// </summary>
internal enum WrapKind : byte
{
    None,
    Wrapped,

    /// <summary>A wide character did not fit, so a blank in the last column above is no part of the line.</summary>
    WrappedEarly,
}

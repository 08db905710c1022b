namespace Pty.Core.Screens;

/// <summary>Receives the text of a <see cref="Transcript"/>.</summary>
/// <param name="Write">Gets each part.</param>
/// <param name="UsePen">If set, it gets the SGR attributes of the text that follows.</param>
internal sealed record TextSink(Action<ReadOnlySpan<char>> Write, Action<Pen>? UsePen = null);

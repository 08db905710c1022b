namespace Pty.Core;

/// <summary>One line of a program's output, without its line ending.</summary>
/// <param name="Text">A line of <see cref="PtyResult.ExactText"/>.</param>
/// <param name="AnsiText">
/// The same with its colours and styles, as SGR sequences. It has no other escape sequence, and it starts from the default
/// attributes and ends in them, so lines can be prefixed and interleaved.
/// </param>
public readonly record struct PtyLine(string Text, string AnsiText)
{
    /// <summary>Returns <see cref="Text"/>.</summary>
    public override string ToString() => Text;
}

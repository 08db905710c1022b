namespace Pty.Core;

/// <summary>
/// A program failed, timed out, or printed more than <see cref="PtyStartInfo.OutputLimit"/>. The message has its name, its
/// status and its last lines, and never its arguments.
/// </summary>
/// <param name="message">What happened.</param>
/// <param name="result">The value of <see cref="Result"/>.</param>
public sealed class PtyRunException(string message, PtyResult result) : Exception(message)
{
    /// <summary>The program's status and output.</summary>
    public PtyResult Result { get; } = result ?? throw new ArgumentNullException(nameof(result));
}

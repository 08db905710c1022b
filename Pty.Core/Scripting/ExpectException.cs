using System.Globalization;
using System.Text;
using Pty.Core.Screens;

namespace Pty.Core;

/// <summary>
/// A wait of a <see cref="Conversation"/> or a <see cref="HeadlessTerminal"/> failed. The message shows what was
/// awaited, with the latest output or the screen, and never shows input that was not echoed. No output is lost, so the
/// script can continue.
/// </summary>
public sealed class ExpectException : Exception
{
    private const int ShownLength = 400;

    /// <summary>Creates one, as a test's fake of this library would.</summary>
    /// <param name="message">What was awaited, and what came instead.</param>
    /// <param name="timedOut">The value of <see cref="TimedOut"/>.</param>
    public ExpectException(string message, bool timedOut)
        : base(message)
    {
        TimedOut = timedOut;
    }

    internal ExpectException(string problem, string unmatched, bool timedOut)
        : this($"{problem} {Describe(unmatched)}", timedOut) => UnmatchedText = unmatched;

    /// <summary>A <see cref="Conversation"/>'s output that no match has consumed, with its passwords masked.</summary>
    public string UnmatchedText { get; init; } = "";

    /// <summary>The program's exit status, if the program is known and has exited.</summary>
    public ExitStatus? ExitStatus { get; init; }

    /// <summary>
    /// True if the time-out passed; false if the program or its output ended, or that outgrew
    /// <see cref="Conversation.BufferLimit"/>.
    /// </summary>
    public bool TimedOut { get; }

    /// <summary>
    /// Quotes text so that control characters show, and cannot act on the terminal that displays the message.
    /// </summary>
    internal static string Quote(ReadOnlySpan<char> text)
    {
        var quoted = new StringBuilder("\"");
        foreach (char c in text)
        {
            _ = c switch
            {
                '\r' => quoted.Append(@"\r"),
                '\n' => quoted.Append(@"\n"),
                '\t' => quoted.Append(@"\t"),
                '\e' => quoted.Append(@"\e"),
                _ when char.IsControl(c) => quoted.Append(CultureInfo.InvariantCulture, $@"\x{(int)c:x2}"),
                _ => quoted.Append(c),
            };
        }

        return quoted.Append('"').ToString();
    }

    private static string Describe(ReadOnlySpan<char> unmatched)
    {
        if (unmatched.Length <= ShownLength)
        {
            return unmatched.IsEmpty ? "There is no unmatched output." : $"The unmatched output is {Quote(unmatched)}.";
        }

        string quoted = Quote(Excerpt.Tail(unmatched, ShownLength));
        return $"The unmatched output has {unmatched.Length} characters and ends in {quoted}.";
    }
}

using System.Diagnostics;
using System.Text.RegularExpressions;

namespace Pty.Mcp;

/// <summary>Turns one viewer's keys into input for a session. It stores none of them.</summary>
internal sealed partial class ViewerInput
{
    private static readonly TimeSpan LineTimeout = TimeSpan.FromSeconds(2);

    private readonly Stopwatch sinceLastKey = new();
    private long? lineBegunAt;

    // The person's terminal sends these in its own mode, which need not be the one that the program has asked for.
    [GeneratedRegex(@"(\e[\[O][ABCDHF])")]
    private static partial Regex CursorKey { get; }

    /// <summary>Whether the keys end a line, as Enter, Ctrl-C and Ctrl-D do.</summary>
    public static bool EndsLine(string text) => text.AsSpan().ContainsAny("\r\n\x03\x04");

    public static InputAction ToInputAction(string text) =>
        async (shell, cancellationToken) =>
        {
            foreach (string part in CursorKey.Split(text).Where(part => part.Length > 0))
            {
                await (
                    CursorKey.IsMatch(part)
                        ? shell.PressAsync(KeyOf(part[^1]), default, cancellationToken)
                        : shell.TypeAsync(part, cancellationToken)
                );
            }

            return "";
        };

    /// <summary>
    /// False for the rest of a line that was begun at an earlier command. That may be the rest of a password, typed by
    /// someone who is looking at their fingers.
    /// </summary>
    public bool AreForCurrentCommand(Keys keys)
    {
        long meantFor = sinceLastKey.Elapsed < LineTimeout ? lineBegunAt ?? keys.Command : keys.Command;
        lineBegunAt = EndsLine(keys.Text) ? null : meantFor;
        sinceLastKey.Restart();
        return meantFor == keys.Command;
    }

    private static ConsoleKey KeyOf(char letter) =>
        letter switch
        {
            'A' => ConsoleKey.UpArrow,
            'B' => ConsoleKey.DownArrow,
            'C' => ConsoleKey.RightArrow,
            'D' => ConsoleKey.LeftArrow,
            'H' => ConsoleKey.Home,
            _ => ConsoleKey.End,
        };
}

using Pty.Core.Input;

namespace Pty.Core.Scripting;

/// <summary>
/// Removes the echo of typed lines from output. An echo is a typed line, once, at the start of a line or after a
/// prompt.
/// </summary>
/// <param name="typed">The pty's recent input.</param>
/// <param name="position">Where in that the lines begin whose echo is still to come.</param>
internal sealed class EchoFilter(TypedText typed, long position)
{
    private const int MaxPromptLength = 300;

    // A few typed lines in a row may have no echo, as a password behind ssh has none.
    private const int MaxLinesAhead = 8;

    public bool ExpectsEcho => position < typed.End;

    /// <param name="line">A line of output, without its line ending.</param>
    /// <param name="isComplete">
    /// False if more of the line may follow, so that it may hold only the echo's start.
    /// </param>
    public string Remove(string line, bool isComplete)
    {
        foreach ((string text, long end) in typed.LinesFrom(position).Take(MaxLinesAhead))
        {
            for (int start = 0; start < Math.Min(line.Length, MaxPromptLength); start++)
            {
                ReadOnlySpan<char> rest = line.AsSpan(start).TrimEnd();
                bool matches =
                    rest.Length > 0 && (isComplete ? rest.SequenceEqual(text) : text.AsSpan().StartsWith(rest));
                if (matches && (line.AsSpan(0, start).IsWhiteSpace() || PromptDetector.IsPrompt(line[..start])))
                {
                    position = isComplete ? end : position;
                    return line[..start];
                }
            }
        }

        return line;
    }
}

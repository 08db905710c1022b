using System.Text;

namespace Pty.Core.Scripting;

/// <summary>
/// Searches text as it arrives, and keeps only as much as a match can span. The echo of typed text never completes a
/// match, but a match may span an echo and the output after it.
/// </summary>
/// <param name="isFound">Gets the latest text, and the place from which a match is new.</param>
/// <param name="echo">Removes the echo of typed text, if there can be any.</param>
internal sealed class PatternWatcher(Func<ReadOnlySpan<char>, int, bool> isFound, EchoFilter? echo) : TextWriter
{
    private const int MaxMatchLength = 16 << 10;

    private readonly TaskCompletionSource found = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly SearchWindow withoutEchoes = new(isFound);

    // The text as it came. Null before the first echo, and again after an echo has completed a match in it.
    private SearchWindow? withEchoes;

    // The last line, while it is unfinished and may be an echo.
    private string unfinished = "";

    public Task Found => found.Task;

    public override Encoding Encoding => Encoding.Unicode;

    public override Task WriteAsync(string? value)
    {
        ReadOnlySpan<char> text = unfinished + value;
        while (echo is { ExpectsEcho: true } && text.IndexOf('\n') is >= 0 and int end)
        {
            int echoStart = echo.Remove(text[..end].ToString(), isComplete: true).Length;
            Append(text[..echoStart]);
            if (echoStart < end)
            {
                EndLineWithEcho(text[echoStart..(end + 1)]);
            }
            else
            {
                Append("\n");
            }

            text = text[(end + 1)..];
        }

        unfinished = echo is { ExpectsEcho: true } && text.Length < MaxMatchLength ? text.ToString() : "";
        Append(text[unfinished.Length..]);
        Search(echo?.Remove(unfinished, isComplete: false) ?? "");
        return Task.CompletedTask;
    }

    public override Task FlushAsync() => Task.CompletedTask;

    private void Append(ReadOnlySpan<char> text)
    {
        withoutEchoes.Append(text);
        withEchoes?.Append(text);
    }

    private void EndLineWithEcho(ReadOnlySpan<char> echoedLine)
    {
        Search(ending: "");
        withEchoes ??= withoutEchoes.Copy();
        withEchoes.Append(echoedLine);
        withoutEchoes.Append("\n");
        if (withEchoes.HasMatch(ending: ""))
        {
            withEchoes = null;
        }
    }

    private void Search(string ending)
    {
        if (withoutEchoes.HasMatch(ending) || withEchoes?.HasMatch(ending) == true)
        {
            found.TrySetResult();
        }
    }

    /// <summary>A sliding window over the text.</summary>
    private sealed class SearchWindow(Func<ReadOnlySpan<char>, int, bool> isFound)
    {
        private readonly TextBuffer latest = new();
        private int from;

        public void Append(ReadOnlySpan<char> text) => latest.Append(text);

        public SearchWindow Copy()
        {
            var copy = new SearchWindow(isFound) { from = from };
            copy.Append(latest.Text);
            return copy;
        }

        /// <summary>Searches what is new since the last search, followed by a text that is not kept.</summary>
        public bool HasMatch(string ending)
        {
            bool hasMatch = isFound(ending.Length == 0 ? latest.Text : string.Concat(latest.Text, ending), from);

            // The next search starts MaxMatchLength before the end. Another MaxMatchLength is kept in front of that,
            // so that ^ and \b match as they would in the whole text.
            latest.Drop(Math.Max(0, latest.Text.Length - (2 * MaxMatchLength)));
            from = Math.Max(0, latest.Text.Length - MaxMatchLength);
            return hasMatch;
        }
    }
}

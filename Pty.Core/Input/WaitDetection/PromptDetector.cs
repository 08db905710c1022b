using System.Buffers;

namespace Pty.Core.Input;

/// <summary>What kind of request for input a screen shows.</summary>
internal enum PromptKind
{
    None,

    /// <summary>An unfinished line or a hidden cursor, which is as common in progress output as at a prompt.</summary>
    Possible,

    Prompt,
    Menu,
    FullScreen,
}

/// <summary>
/// The heuristic that recognises prompts. It uses punctuation and layout, never words, so it works in any language.
/// </summary>
internal static class PromptDetector
{
    private static readonly SearchValues<char> QuestionMarks = SearchValues.Create("?？؟");
    private static readonly SearchValues<char> Colons = SearchValues.Create(":：");
    private static readonly SearchValues<char> PromptSigns = SearchValues.Create(">$#%»›❯➜→▶λ");
    private static readonly SearchValues<char> Pointers = SearchValues.Create(">»›❯➜→▶▸●◉*");
    private static readonly SearchValues<char> NumberParts = SearchValues.Create("0123456789.,");
    private static readonly SearchValues<char> BarParts = SearchValues.Create("#=█▓▒░━■");

    /// <param name="screen">The screen.</param>
    /// <param name="lastPrompt">The latest line that was taken for a prompt, up to its cursor; or null.</param>
    /// <param name="lastTyped">The last line that was typed, whose echo is never a prompt; or null.</param>
    public static PromptKind Detect(ScreenSample screen, string? lastPrompt = null, string? lastTyped = null)
    {
        string line = screen.BeforeCursor;
        string lastLine = line.Trim().Length > 0 ? line : RowAbove(screen);
        return screen switch
        {
            { IsAlternate: true } => PromptKind.FullScreen,
            _ when IsPrompt(line) => PromptKind.Prompt,
            _ when ShowsProgress(lastLine) => PromptKind.None,
            _ when line.Length > 0 && (screen.HasBracketedPaste || screen.IsCursorAfterInverse) => PromptKind.Prompt,
            _ when lastPrompt is not null && line.StartsWith(lastPrompt, StringComparison.Ordinal) => PromptKind.Prompt,
            { HidesCursor: true } when HasPointedRow(screen.Rows) => PromptKind.Menu,
            _ when line.Length == 0 && IsEcho(lastLine, lastTyped) => PromptKind.None,
            _ when line.Length == 0 && IsQuestion(lastLine) && lastLine != lastPrompt?.TrimEnd() => PromptKind.Prompt,
            _ when line.Length > 0 || (screen.HidesCursor && lastLine.Length > 0) => PromptKind.Possible,
            _ => PromptKind.None,
        };
    }

    public static bool IsPrompt(string line)
    {
        ReadOnlySpan<char> text = line.AsSpan().TrimEnd();
        bool leavesRoom = text.Length < line.Length;
        return text switch
        {
            [] => false,
            [.., char last] when QuestionMarks.Contains(last) || Colons.Contains(last) => true,

            // The second prompt of an interpreter, such as "... ".
            { Length: <= 3 } when leavesRoom && !HasLetterOrDigit(text) => true,
            _ when ShowsProgress(text) => false,
            [.., char last] when PromptSigns.Contains(last) => leavesRoom || !text.Contains(' '),

            // A debugger's name, such as "(gdb) ".
            ['(', char first, .., ')'] when char.IsLetter(first) && !text.Contains(' ') => leavesRoom,
            _ => EndsInChoices(text) || HasQuestionInside(text) || (leavesRoom && EndsInDefault(text)),
        };
    }

    /// <summary>The row is only the end of the echo if that has wrapped.</summary>
    private static bool IsEcho(string row, string? typed) =>
        typed is not null
        && (row.EndsWith(typed, StringComparison.Ordinal) || typed.EndsWith(row, StringComparison.Ordinal));

    /// <summary>For a line that has ended, where a colon more often heads a list.</summary>
    private static bool IsQuestion(ReadOnlySpan<char> text) =>
        (text is [_, .., char last] && QuestionMarks.Contains(last) && !QuestionMarks.Contains(text[^2]))
        || (EndsInChoices(text) && text.ContainsAny(QuestionMarks));

    /// <summary>As in "Overwrite? (default: no) " and "? Your name ", but not in an address.</summary>
    private static bool HasQuestionInside(ReadOnlySpan<char> text) =>
        text.LastIndexOfAny(QuestionMarks) is >= 0 and int mark && (text[mark] != '?' || text[mark + 1] == ' ');

    /// <summary>As "[Y/n]" and "(yes|no)" are, and "[3/10]" and "(src/main.c)" are not.</summary>
    private static bool EndsInChoices(ReadOnlySpan<char> text)
    {
        const int MaxChoiceLength = 6;
        string[] choices = LastBracket(text) is >= 0 and int open
            ? text[(open + 1)..^1].ToString().Split('/', '|')
            : [];
        return choices.Length > 1 && Array.TrueForAll(choices, IsChoice);

        static bool IsChoice(string word) => word.Length is > 0 and <= MaxChoiceLength && word.All(char.IsLetter);
    }

    /// <summary>As in "version: (1.0.0)".</summary>
    private static bool EndsInDefault(ReadOnlySpan<char> text) =>
        LastBracket(text) is >= 0 and int open && text[..open].TrimEnd() is [.., char last] && Colons.Contains(last);

    /// <summary>Where the bracket opens that ends the text, or -1.</summary>
    private static int LastBracket(ReadOnlySpan<char> text) =>
        text is [.., ']' or ')'] ? text.LastIndexOfAny('[', '(') : -1;

    /// <summary>Dots at the end, a percentage, or a bar.</summary>
    private static bool ShowsProgress(ReadOnlySpan<char> line)
    {
        if (line.TrimEnd() is [.., '.', '.'] or [.., '…'])
        {
            return true;
        }

        foreach (Range place in line.SplitAny(" \t[(:"))
        {
            ReadOnlySpan<char> word = line[place];
            int percent = word.IndexOf('%');
            bool isPercentage = percent > 0 && !word[..percent].ContainsAnyExcept(NumberParts);
            bool isBar = word.Length >= 3 && !word[..3].ContainsAnyExcept(BarParts);
            if (isPercentage || isBar)
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>Whether a row has a pointer before its text, and a neighbour has its text in line with that.</summary>
    private static bool HasPointedRow(IReadOnlyList<string> rows)
    {
        for (int y = 0; y < rows.Count; y++)
        {
            int at = rows[y].AsSpan().IndexOfAnyExcept(" │");
            bool isPointed = at >= 0 && Pointers.Contains(rows[y][at]) && rows[y].AsSpan(at + 1) is [' ', _, ..];
            if (isPointed && (IsOtherChoice(y - 1, at) || IsOtherChoice(y + 1, at)))
            {
                return true;
            }
        }

        return false;

        bool IsOtherChoice(int y, int at) =>
            y >= 0
            && y < rows.Count
            && rows[y].Length > at + 2
            && rows[y].AsSpan(at) is [' ' or '○' or '◯', ' ', not ' ', ..];
    }

    private static string RowAbove(ScreenSample screen) =>
        screen.CursorRow > 0 ? screen.Rows[screen.CursorRow - 1] : "";

    private static bool HasLetterOrDigit(ReadOnlySpan<char> text) => text.ToString().Any(char.IsLetterOrDigit);
}

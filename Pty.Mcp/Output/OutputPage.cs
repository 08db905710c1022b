using System.Diagnostics;
using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;

namespace Pty.Mcp;

/// <summary>One result of read_output: numbered lines, and a note that says where to continue.</summary>
internal sealed class OutputPage(long fromLine, int maxLines, Regex? pattern, int maxLength)
{
    private static readonly TimeSpan SearchTimeout = TimeSpan.FromSeconds(10);

    private readonly StringBuilder page = new();
    private long lastShown;
    private int count;

    // Of a line that is longer, this much is shown: from its start, or around the match.
    private int MaxLineLength => maxLength - 700;

    private int AroundMatch => Math.Min(2000, MaxLineLength);

    public string Read(CommandOutput output, CancellationToken cancellationToken)
    {
        var clock = Stopwatch.StartNew();
        long firstKept = output.FirstKept;
        foreach (
            (long number, string text, bool isPart) in LinesOf(output)
                .TakeWhile(line => line.Number <= output.LineCount)
        )
        {
            cancellationToken.ThrowIfCancellationRequested();

            if (number < fromLine || number == lastShown)
            {
                continue;
            }

            if (count == maxLines || clock.Elapsed > SearchTimeout || !TryAdd(number, text, isPart))
            {
                return Finish(
                    firstKept,
                    $"[The output has {output.LineCount} lines. For more, use read_output with from_line {number}.]"
                );
            }
        }

        string found = pattern is null || count > 0 ? "" : "No line matches. ";
        return Finish(firstKept, $"[{found}The output has {output.LineCount} lines.]");
    }

    /// <summary>A line that is far longer than a page comes in parts, each with that line's number.</summary>
    private IEnumerable<(long Number, string Text, bool IsPart)> LinesOf(CommandOutput output)
    {
        string begun = "";
        long number = 0;
        bool isPart = false;
        foreach ((long first, string piece) in output.Read(fromLine))
        {
            string[] lines = ((first == number ? begun : "") + piece).Split('\n');
            number = first;
            foreach (string line in lines[..^1])
            {
                yield return (number++, line, isPart);
                isPart = false;
            }

            begun = lines[^1];
            if (begun.Length > MaxLineLength)
            {
                isPart = true;
                yield return (number, begun, isPart);
                begun = Excerpt.Tail(begun, AroundMatch).ToString();
            }
        }

        if (begun.Length > 0)
        {
            yield return (number, begun, isPart);
        }
    }

    /// <summary>False if the page has no room for it.</summary>
    private bool TryAdd(long number, string line, bool isPart)
    {
        Match? match = pattern?.Match(line);
        if (match is { Success: false })
        {
            return true;
        }

        string shown = match is null
            ? Excerpt.Head(line, MaxLineLength).ToString()
            : Excerpt
                .Head(
                    Excerpt.Tail(line, Math.Max(AroundMatch, line.Length - match.Index + (AroundMatch / 2))),
                    AroundMatch
                )
                .ToString();
        string remark =
            isPart || shown.Length < line.Length ? " [part of a longer line; a pattern shows other parts]" : "";
        if (count > 0 && page.Length + shown.Length > MaxLineLength)
        {
            return false;
        }

        page.Append(CultureInfo.InvariantCulture, $"{number}: {shown}{remark}\n");
        lastShown = number;
        count++;
        return true;
    }

    private string Finish(long firstKept, string remark)
    {
        string lost =
            firstKept > fromLine
                ? $"[Lines before {firstKept} are gone: only the last {OutputLog.SessionLimitInMiB} MiB of a session are kept, and {MemoryLimits.KeptOutputInMiB} MiB of all.]\n"
                : "";
        return $"{lost}{page}{remark}";
    }
}

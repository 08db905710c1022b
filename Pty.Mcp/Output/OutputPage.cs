using System.Diagnostics;
using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;

namespace Pty.Mcp;

/// <summary>One answer of read_output: numbered lines, and a remark that says where to go on.</summary>
internal sealed class OutputPage(long fromLine, int mostLines, Regex? pattern)
{
    private const int Room = Wording.LongestResult - 500;

    // Of a line that is longer, this much is shown: around the match, or from its start.
    private const int AroundMatch = 2000;
    private const int LongestLine = Room - 200;

    private static readonly TimeSpan LongestSearch = TimeSpan.FromSeconds(10);

    private readonly StringBuilder page = new();
    private long lastShown;
    private int count;

    public string Read(KeptOutput output, CancellationToken cancellationToken)
    {
        var clock = Stopwatch.StartNew();
        long? firstKept = null;
        foreach ((long number, string text, bool isPart) in LinesOf(output))
        {
            cancellationToken.ThrowIfCancellationRequested();
            firstKept ??= number;
            if (number < fromLine || number == lastShown)
            {
                continue;
            }

            if (count == mostLines || clock.Elapsed > LongestSearch || !TryAdd(number, text, isPart))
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
    private IEnumerable<(long Number, string Text, bool IsPart)> LinesOf(KeptOutput output)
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
            if (begun.Length > LongestLine)
            {
                isPart = true;
                yield return (number, begun, isPart);
                begun = Texts.End(begun, AroundMatch);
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
            ? Texts.Start(line, LongestLine)
            : Texts.Start(
                Texts.End(line, Math.Max(AroundMatch, line.Length - match.Index + (AroundMatch / 2))),
                AroundMatch
            );
        string remark =
            isPart || shown.Length < line.Length ? " [part of a longer line; a pattern shows other parts]" : "";
        if (count > 0 && page.Length + shown.Length > LongestLine)
        {
            return false;
        }

        page.Append(CultureInfo.InvariantCulture, $"{number}: {shown}{remark}\n");
        lastShown = number;
        count++;
        return true;
    }

    private string Finish(long? firstKept, string remark)
    {
        string lost =
            firstKept > fromLine
                ? $"[Lines before {firstKept} are gone: only the last {KeptOutput.LimitInMiB} MiB are kept.]\n"
                : "";
        return $"{lost}{page}{remark}";
    }
}

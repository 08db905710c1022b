using System.Text.RegularExpressions;

namespace Pty.Core.Scripting;

/// <summary>
/// A Regex cannot resume where it stopped, so each search starts <see cref="MaxMatchLength"/> before the new text.
/// </summary>
internal sealed class RegexSearch(Regex[] patterns) : Search
{
    public const int MaxMatchLength = 16 << 10;

    private int from;

    public override string Description => string.Join(" or ", Array.ConvertAll(patterns, pattern => $"/{pattern}/"));

    public static void Check(Regex pattern, string parameter)
    {
        if (pattern.RightToLeft)
        {
            throw new ArgumentException(
                "Output is searched as it arrives, so a pattern cannot be RightToLeft.",
                parameter
            );
        }
    }

    public override ExpectMatch? Find(ReadOnlySpan<char> text, bool hasEnded)
    {
        // With much text waiting, a pattern that does not occur would scan all of it for each early match of another.
        // So the window starts small and doubles, and a match counts only if the window's edge is too far off to
        // matter.
        for (long size = 2 * MaxMatchLength; ; size *= 2)
        {
            ReadOnlySpan<char> window = text[..(int)Math.Min(from + size, text.Length)];
            bool whole = window.Length == text.Length;
            if (Earliest(window) is { } found && (whole || found.End <= window.Length - MaxMatchLength))
            {
                return Capture(found.Pattern, window.ToString(), found.Start);
            }

            if (whole)
            {
                from = Math.Max(0, text.Length - MaxMatchLength);
                return null;
            }
        }
    }

    private (int Pattern, int Start, int End)? Earliest(ReadOnlySpan<char> window)
    {
        (int Pattern, int Start, int End)? best = null;
        for (int i = 0; i < patterns.Length; i++)
        {
            Regex.ValueMatchEnumerator matches = patterns[i].EnumerateMatches(window, from);
            if (matches.MoveNext() && (best is null || matches.Current.Index < best.Value.Start))
            {
                best = (i, matches.Current.Index, matches.Current.Index + matches.Current.Length);
            }
        }

        return best;
    }

    // Only a match on a string has groups. It starts where the first did, since \G can see where that was.
    private ExpectMatch Capture(int pattern, string window, int start)
    {
        Match match = patterns[pattern].Match(window, from);
        var groups = new List<string>(match.Groups.Count);
        foreach (Group group in match.Groups.Values)
        {
            groups.Add(group.Value);
        }

        return new ExpectMatch(pattern, window[..start], match.Value, groups);
    }
}

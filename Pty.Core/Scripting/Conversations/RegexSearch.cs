using System.Text.RegularExpressions;

namespace Pty.Core.Scripting;

/// <summary>Searches all the unmatched text each time, since a Regex cannot resume where it stopped.</summary>
/// <param name="patterns">The patterns.</param>
/// <param name="timeout">The wait's time-out, which also limits each match.</param>
internal sealed class RegexSearch(Regex[] patterns, TimeSpan timeout) : Search
{
    private const int FirstWindow = 32 << 10;

    // A wait with no time at all still gets to search what there is.
    private static readonly TimeSpan MinMatchTimeout = TimeSpan.FromMilliseconds(250);
    private static readonly TimeSpan MaxMatchTimeout = TimeSpan.FromDays(1);

    private bool hasSearched;

    public override string Description => string.Join(" or ", Array.ConvertAll(patterns, pattern => $"/{pattern}/"));

    public override bool NeedsReturn =>
        Array.Exists(patterns, pattern => pattern.ToString().Replace(@"\\", "").Replace("\r", @"\r").Contains(@"\r"));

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
        // With much text waiting, a pattern that does not occur would scan all of it for each early match of another. So
        // the first search for several takes that text as if it were still arriving.
        long size = patterns.Length > 1 && !hasSearched ? FirstWindow : text.Length;
        hasSearched = true;
        for (; ; size *= 2)
        {
            ReadOnlySpan<char> window = text[..(int)Math.Min(size, text.Length)];
            (int Index, Range Place)? found = Earliest(window);
            if (window.Length == text.Length)
            {
                return found is var (index, place) ? Capture(index, text, place) : null;
            }

            // The window's end must be too far off to have decided which pattern wins.
            if (
                found is var (winner, early)
                && early.End.Value <= window.Length - (FirstWindow / 2)
                && Locate(patterns[winner], text) is { } whole
            )
            {
                return Capture(winner, text, whole);
            }
        }
    }

    /// <summary>The match that starts first, with the index of its pattern.</summary>
    private (int Index, Range Place)? Earliest(ReadOnlySpan<char> text)
    {
        (int Index, Range Place)? best = null;
        for (int i = 0; i < patterns.Length; i++)
        {
            if (
                Locate(patterns[i], text) is { } place
                && (best is null || place.Start.Value < best.Value.Place.Start.Value)
            )
            {
                best = (i, place);
            }
        }

        return best;
    }

    // A Regex's own time-out cannot be changed. The static methods take one, and cache what they construct.
    private Range? Locate(Regex pattern, ReadOnlySpan<char> text)
    {
        Regex.ValueMatchEnumerator matches = Regex.EnumerateMatches(
            text,
            pattern.ToString(),
            pattern.Options,
            TimeoutOf(pattern)
        );
        return matches.MoveNext() ? matches.Current.Index..(matches.Current.Index + matches.Current.Length) : null;
    }

    /// <summary>Only a match on a string has groups. The string is no longer than it takes to give the same match.</summary>
    private ExpectMatch Capture(int index, ReadOnlySpan<char> text, Range place)
    {
        Regex pattern = patterns[index];
        for (long beyond = 1024; ; beyond *= 4)
        {
            string start = text[..(int)Math.Min(place.End.Value + beyond, text.Length)].ToString();
            Match match = Regex.Match(start, pattern.ToString(), pattern.Options, TimeoutOf(pattern));
            if (match.Success && place.Equals(match.Index..(match.Index + match.Length)))
            {
                string[] groups = [.. match.Groups.Values.Select(group => group.Value)];
                return new ExpectMatch(index, start[..match.Index], match.Value, groups) { Pattern = pattern };
            }
        }
    }

    private TimeSpan TimeoutOf(Regex pattern)
    {
        long wait = timeout == Timeout.InfiniteTimeSpan ? long.MaxValue : timeout.Ticks;
        long own = pattern.MatchTimeout == Regex.InfiniteMatchTimeout ? long.MaxValue : pattern.MatchTimeout.Ticks;
        return TimeSpan.FromTicks(Math.Min(own, Math.Clamp(wait, MinMatchTimeout.Ticks, MaxMatchTimeout.Ticks)));
    }
}

using System.Runtime.InteropServices;

namespace Pty.Core.Screens;

/// <summary>Collects text. Past a limit it keeps the start and the end, with a line of dots between them.</summary>
internal sealed class Excerpt
{
    private const string Gap = "\n...\n";

    private List<char> kept = [];

    // Where text is missing, or -1.
    private int cut = -1;

    public int Limit { get; set; } = int.MaxValue;

    public bool IsCut => cut >= 0 || kept.Count > Limit;

    public void Write(ReadOnlySpan<char> text)
    {
        // What is written between two cuts pays for the second.
        kept.AddRange(text);
        if (kept.Count > Limit + (Limit / 2L) + 1024)
        {
            cut = StartLength(Limit);
            kept.RemoveRange(cut, kept.Count - Limit);
        }
    }

    public void Clear() => (kept, cut) = ([], -1);

    public override string ToString()
    {
        ReadOnlySpan<char> all = CollectionsMarshal.AsSpan(kept);
        if (!IsCut)
        {
            return all.ToString();
        }

        string gap = Limit >= 4 * Gap.Length ? Gap : "";
        ReadOnlySpan<char> start = all[..StartLength(Limit - gap.Length)];
        ReadOnlySpan<char> end = all[Math.Max(cut, all.Length - (Limit - gap.Length - start.Length))..];
        return string.Concat(
            start is [.., >= '\ud800' and <= '\udbff'] ? start[..^1] : start,
            gap,
            end is [>= '\udc00' and <= '\udfff', ..] ? end[1..] : end
        );
    }

    private int StartLength(int room) => cut >= 0 ? Math.Min(cut, room / 2) : room / 2;
}

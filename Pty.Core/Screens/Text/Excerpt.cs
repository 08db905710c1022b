using System.Runtime.InteropServices;

namespace Pty.Core.Screens;

/// <summary>Collects text. Past a limit it keeps the start and the end, with a line of dots between them.</summary>
internal sealed class Excerpt
{
    private const string Gap = "\n...\n";

    private readonly List<char> kept = [];

    // Where text is missing.
    private int? cut;

    public int Limit { get; set; } = int.MaxValue;

    public bool IsCut => cut is not null || kept.Count > Limit;

    public void Write(ReadOnlySpan<char> text)
    {
        // Cutting only well past the limit keeps the cost amortized.
        kept.AddRange(text);
        if (kept.Count > Limit + (Limit / 2L) + 1024)
        {
            cut = StartLength(Limit);
            kept.RemoveRange(cut.Value, kept.Count - Limit);
        }
    }

    public void Repeat(char character, long count)
    {
        // More than the limit would only be cut out again.
        for (long left = Math.Min(count, Limit + 1L); left > 0; left--)
        {
            Write(new ReadOnlySpan<char>(in character));
        }
    }

    /// <summary>Some text is missing here, so what came since the start is no longer near the end.</summary>
    public void Skip()
    {
        cut = Math.Min(kept.Count, StartLength(Limit));
        CollectionsMarshal.SetCount(kept, cut.Value);
    }

    public override string ToString()
    {
        ReadOnlySpan<char> all = CollectionsMarshal.AsSpan(kept);
        if (!IsCut)
        {
            return all.ToString();
        }

        string gap = Limit >= 4 * Gap.Length ? Gap : "";
        int room = Limit - gap.Length;
        ReadOnlySpan<char> start = all[..StartLength(room)];
        ReadOnlySpan<char> end = all[Math.Max(cut ?? 0, all.Length - (room - start.Length))..];
        return string.Concat(WithWholeEnd(start), gap, WithWholeStart(end));
    }

    /// <summary>Without the half of a surrogate pair that a cut has left at its end.</summary>
    public static ReadOnlySpan<char> WithWholeEnd(ReadOnlySpan<char> text) =>
        !text.IsEmpty && char.IsHighSurrogate(text[^1]) ? text[..^1] : text;

    /// <summary>The same for its start.</summary>
    public static ReadOnlySpan<char> WithWholeStart(ReadOnlySpan<char> text) =>
        !text.IsEmpty && char.IsLowSurrogate(text[0]) ? text[1..] : text;

    private int StartLength(int room) => Math.Min(cut ?? int.MaxValue, room / 2);
}

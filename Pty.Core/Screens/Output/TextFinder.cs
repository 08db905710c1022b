using System.Globalization;
using System.Text;

namespace Pty.Core.Screens;

/// <summary>
/// Finds a text as it is, or with its characters composed or decomposed. In globalization-invariant mode the runtime
/// does not normalize, and only the first is found.
/// </summary>
internal static class TextFinder
{
    /// <summary>The index of the first appearance, or -1.</summary>
    public static int IndexOf(string text, string wanted)
    {
        int exact = text.IndexOf(wanted, StringComparison.Ordinal);
        if (Ascii.IsValid(wanted) || Ascii.IsValid(text))
        {
            return exact;
        }

        int equivalent = IndexOfEquivalent(text, Compose(wanted));
        return exact < 0 || equivalent < 0 ? Math.Max(exact, equivalent) : Math.Min(exact, equivalent);
    }

    private static int IndexOfEquivalent(string text, string wanted)
    {
        // For each character of the composed text, the index in the original of its grapheme cluster.
        List<int> origins = [];
        var composed = new StringBuilder();
        for (TextElementEnumerator clusters = StringInfo.GetTextElementEnumerator(text); clusters.MoveNext(); )
        {
            string cluster = Compose(clusters.GetTextElement());
            composed.Append(cluster);
            origins.AddRange(Enumerable.Repeat(clusters.ElementIndex, cluster.Length));
        }

        int index = composed.ToString().IndexOf(wanted, StringComparison.Ordinal);
        return index < 0 ? -1 : origins[index];
    }

    // Normalize refuses U+FFFE, and half of a surrogate pair.
    private static string Compose(string text) =>
        string.Concat(text.EnumerateRunes()).Replace('\ufffe', '\ufffd').Normalize();
}

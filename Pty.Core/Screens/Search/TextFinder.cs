using System.Text;

namespace Pty.Core.Screens;

/// <summary>Finds a text as it is, or with its characters composed or decomposed.</summary>
internal static class TextFinder
{
    /// <summary>The place of the first appearance, or -1.</summary>
    public static int IndexOf(string text, string wanted)
    {
        int exact = text.IndexOf(wanted, StringComparison.Ordinal);
        if (Ascii.IsValid(wanted) || Ascii.IsValid(text))
        {
            return exact;
        }

        int equivalent = IndexOfEquivalent(text, wanted);
        return exact < 0 || equivalent < 0 ? Math.Max(exact, equivalent) : Math.Min(exact, equivalent);
    }

    private static int IndexOfEquivalent(string text, string wanted)
    {
        List<(int Value, int Place)> parts = Decomposition.Of(text);
        ReadOnlySpan<int> values = [.. parts.ConvertAll(part => part.Value)];
        ReadOnlySpan<int> sought = [.. Decomposition.Of(wanted).ConvertAll(part => part.Value)];
        for (int from = 0; values[from..].IndexOf(sought) is >= 0 and int offset; from += offset + 1)
        {
            // A part of a composed character is no match, as "e" is none for "é".
            int start = from + offset;
            if (IsBetweenCharacters(start) && IsBetweenCharacters(start + sought.Length))
            {
                return parts[start].Place;
            }
        }

        return -1;

        bool IsBetweenCharacters(int index) =>
            index == 0 || index == parts.Count || parts[index - 1].Place < parts[index].Place;
    }
}

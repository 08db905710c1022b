using System.Runtime.InteropServices;
using System.Text;

namespace Pty.Core.Screens;

/// <summary>
/// Unicode's canonical decomposition. The runtime's needs ICU, and without that silently does nothing.
/// </summary>
internal static partial class Decomposition
{
    /// <summary>Each code point of the decomposed text, with the place of the character that it came from.</summary>
    public static List<(int Value, int Place)> Of(string text)
    {
        var parts = new List<(int Value, int Place)>(text.Length);
        int place = 0;
        foreach (Rune character in text.EnumerateRunes())
        {
            foreach (Rune part in PartsOf(character).EnumerateRunes())
            {
                AddInOrder(parts, part.Value, place);
            }

            place += character.Utf16SequenceLength;
        }

        return parts;

        static ReadOnlySpan<char> PartsOf(Rune character) =>
            character.Value is >= Hangul.First and <= Hangul.Last ? Hangul.PartsOf(character.Value) : Listed(character);
    }

    private static ReadOnlySpan<char> Listed(Rune character)
    {
        int index = character.IsAscii ? -1 : Composed.BinarySearch(character.Value);
        if (index < 0)
        {
            return character.ToString();
        }

        int start = index == 0 ? 0 : Ends[index - 1];
        return MemoryMarshal.Cast<ushort, char>(Parts[start..Ends[index]]);
    }

    private static void AddInOrder(List<(int Value, int Place)> parts, int value, int place)
    {
        int rank = RankOf(value);
        int index = parts.Count;
        while (rank > 0 && index > 0 && RankOf(parts[index - 1].Value) > rank)
        {
            index--;
        }

        parts.Insert(index, (value, place));
    }

    private static int RankOf(int value) =>
        value >= Marks[0] && Marks.BinarySearch(value) is >= 0 and int index ? Ranks[index] : 0;

    private static class Hangul
    {
        public const int First = 0xac00;
        public const int Last = 0xd7a3;

        private const int Vowels = 21;
        private const int Finals = 28;

        public static string PartsOf(int syllable)
        {
            int index = syllable - First;
            char initial = (char)(0x1100 + (index / (Vowels * Finals)));
            char vowel = (char)(0x1161 + (index / Finals % Vowels));
            char final = (char)(0x11a7 + (index % Finals));
            return index % Finals == 0 ? $"{initial}{vowel}" : $"{initial}{vowel}{final}";
        }
    }
}

namespace Pty.Core.Screens;

/// <summary>
/// Turns exact text into what a person would read, by the <see cref="PlainRendering"/> of each character.
/// </summary>
internal static class PlainView
{
    public static void Write(this TrimmedText plain, ReadOnlySpan<char> text, ReadOnlySpan<byte> renderings)
    {
        for (int odd; (odd = renderings.IndexOfAnyExcept(PlainRendering.Unchanged)) >= 0; )
        {
            WriteLines(plain, text[..odd]);
            WriteSpecial(plain, text[odd], renderings[odd]);
            text = text[(odd + 1)..];
            renderings = renderings[(odd + 1)..];
        }

        WriteLines(plain, text);
    }

    private static void WriteLines(TrimmedText plain, ReadOnlySpan<char> text)
    {
        for (int end; (end = text.IndexOf('\n')) >= 0; text = text[(end + 1)..])
        {
            WritePart(plain, text[..end]);
            plain.EndLine();
        }

        WritePart(plain, text);
    }

    private static void WritePart(TrimmedText plain, ReadOnlySpan<char> part)
    {
        ReadOnlySpan<char> visible = part.TrimEnd(' ');
        plain.Write(visible);
        plain.AddBlanks(part.Length - visible.Length);
    }

    private static void WriteSpecial(TrimmedText plain, char character, byte rendering)
    {
        if (rendering == PlainRendering.Hidden)
        {
            return;
        }

        if (character == '\t')
        {
            plain.AddBlanks(rendering);
        }
        else
        {
            plain.EndLine();
            plain.AddBlanks(rendering - 1);
        }
    }
}

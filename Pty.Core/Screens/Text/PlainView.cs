namespace Pty.Core.Screens;

/// <summary>Turns exact text into what a person would read, by the <see cref="Look"/> of each character.</summary>
internal static class PlainView
{
    public static void Write(this TrimmedText plain, ReadOnlySpan<char> text, ReadOnlySpan<byte> looks)
    {
        for (int odd; (odd = looks.IndexOfAnyExcept(Look.Itself)) >= 0; )
        {
            WriteLines(plain, text[..odd]);
            WriteOdd(plain, text[odd], looks[odd]);
            text = text[(odd + 1)..];
            looks = looks[(odd + 1)..];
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

    private static void WriteOdd(TrimmedText plain, char character, byte look)
    {
        if (look == Look.Hidden)
        {
            return;
        }

        if (character == '\t')
        {
            plain.AddBlanks(look);
        }
        else
        {
            plain.EndLine();
            plain.AddBlanks(look - 1);
        }
    }
}

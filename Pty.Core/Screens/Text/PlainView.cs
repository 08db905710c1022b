namespace Pty.Core.Screens;

/// <summary>
/// Exact text as a person would read it. Blanks and line ends are owed until a character follows, so none is left at
/// the end of a line or of the text.
/// </summary>
internal sealed class PlainView
{
    private long owedLines;
    private long owedBlanks;

    public Excerpt Text { get; } = new();

    public void Write(ReadOnlySpan<char> text, ReadOnlySpan<byte> looks)
    {
        for (int odd; (odd = looks.IndexOfAnyExcept(Look.Itself)) >= 0; )
        {
            WriteLines(text[..odd]);
            WriteOdd(text[odd], looks[odd]);
            text = text[(odd + 1)..];
            looks = looks[(odd + 1)..];
        }

        WriteLines(text);
    }

    /// <summary>Some text is missing here.</summary>
    public void Skip()
    {
        owedLines = 0;
        owedBlanks = 0;
        Text.Skip();
    }

    private void WriteLines(ReadOnlySpan<char> text)
    {
        for (int end; (end = text.IndexOf('\n')) >= 0; text = text[(end + 1)..])
        {
            WritePart(text[..end]);
            EndLine(indent: 0);
        }

        WritePart(text);
    }

    private void WritePart(ReadOnlySpan<char> part)
    {
        ReadOnlySpan<char> visible = part.TrimEnd(' ');
        if (!visible.IsEmpty)
        {
            Text.Repeat('\n', owedLines);
            Text.Repeat(' ', owedBlanks);
            Text.Write(visible);
            owedLines = 0;
            owedBlanks = 0;
        }

        owedBlanks += part.Length - visible.Length;
    }

    private void WriteOdd(char character, byte look)
    {
        if (look == Look.Hidden)
        {
            return;
        }

        if (character == '\t')
        {
            owedBlanks += look;
        }
        else
        {
            EndLine(indent: look - 1);
        }
    }

    private void EndLine(int indent)
    {
        owedLines++;
        owedBlanks = indent;
    }
}

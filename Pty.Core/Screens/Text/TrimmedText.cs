namespace Pty.Core.Screens;

/// <summary>
/// Writes lines as a person would read them. Blanks and line ends are owed until a character follows, so none is left
/// at the end of a line or of the text.
/// </summary>
internal sealed class TrimmedText
{
    private long written;
    private long owedLines;
    private long owedBlanks;

    public Excerpt Text { get; } = new();

    /// <summary>Where in the text the next character would stand.</summary>
    public long Position => written + owedLines + owedBlanks;

    /// <summary>Writes a part of one line, whose own blanks count as characters.</summary>
    public void Write(ReadOnlySpan<char> part)
    {
        if (part.IsEmpty)
        {
            return;
        }

        Text.Repeat('\n', owedLines);
        Text.Repeat(' ', owedBlanks);
        Text.Write(part);
        written = Position + part.Length;
        owedLines = 0;
        owedBlanks = 0;
    }

    public void AddBlanks(int count) => owedBlanks += count;

    public void EndLine()
    {
        owedLines++;
        owedBlanks = 0;
    }

    /// <summary>Some text is missing here.</summary>
    public void Skip()
    {
        owedLines = 0;
        owedBlanks = 0;
        Text.Skip();
    }
}

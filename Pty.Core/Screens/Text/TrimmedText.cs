namespace Pty.Core.Screens;

/// <summary>
/// Writes lines without trailing white space. Spaces and line endings are held until another character follows.
/// </summary>
internal sealed class TrimmedText
{
    private long written;
    private long pendingLines;
    private long pendingBlanks;

    public Excerpt Text { get; } = new();

    /// <summary>Where in the text the next character would stand.</summary>
    public long Position => written + pendingLines + pendingBlanks;

    /// <summary>Writes a part of one line, whose own blanks count as characters.</summary>
    public void Write(ReadOnlySpan<char> part)
    {
        if (part.IsEmpty)
        {
            return;
        }

        Text.Repeat('\n', pendingLines);
        Text.Repeat(' ', pendingBlanks);
        Text.Write(part);
        written = Position + part.Length;
        pendingLines = 0;
        pendingBlanks = 0;
    }

    public void AddBlanks(int count) => pendingBlanks += count;

    public void EndLine()
    {
        pendingLines++;
        pendingBlanks = 0;
    }

    /// <summary>Some text is missing here.</summary>
    public void Skip()
    {
        pendingLines = 0;
        pendingBlanks = 0;
        Text.Skip();
    }
}

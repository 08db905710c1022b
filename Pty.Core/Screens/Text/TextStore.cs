namespace Pty.Core.Screens;

/// <summary>The two views of one text.</summary>
/// <param name="Exact">See <see cref="PtyResult.ExactText"/>.</param>
/// <param name="Omitted">How much of that was left out for the limit.</param>
/// <param name="Plain">See <see cref="PtyResult.PlainText"/>.</param>
/// <param name="IsCut">Whether either lacks its middle.</param>
internal sealed record TextViews(string Exact, long Omitted, string Plain, bool IsCut)
{
    /// <summary>See <see cref="ShellResult.AlternateScreenLength"/>.</summary>
    public int AlternateScreenLength { get; init; }
}

/// <summary>
/// Stores each character as it was written, with its <see cref="PlainRendering"/>. The exact and the plain text are
/// both made from that on demand. Past the limit only the end is stored, and each view keeps its own start.
/// </summary>
internal sealed class TextStore : TextSink
{
    // Twice this still fits in a string.
    private const int MaxLimit = 500 << 20;

    private char[] text = [];
    private byte[] renderings = [];
    private int length;

    // How much has been dropped from the front, and the start of that.
    private long dropped;
    private string exactStart = "";

    // The plain view has had all that comes before this place, or has no use for it.
    private TrimmedText plain = new();
    private int plainFrom;

    /// <summary>The most characters in a view.</summary>
    public int Limit { get; set; } = int.MaxValue;

    /// <summary>While this is set, what is written is left out of the plain view.</summary>
    public bool IsHiding { get; set; }

    public bool IsEmpty => length == 0 && dropped == 0;

    /// <summary>The end of the exact text: all of it, or at least as much as the limit.</summary>
    public ReadOnlySpan<char> End => text.AsSpan(0, length);

    public override void Write(ReadOnlySpan<char> more)
    {
        Reserve(more.Length);
        more.CopyTo(text.AsSpan(length));
        renderings.AsSpan(length, more.Length).Fill(IsHiding ? PlainRendering.Hidden : PlainRendering.Unchanged);
        length += more.Length;
    }

    public override void Write(char character, byte rendering)
    {
        Reserve(1);
        text[length] = character;
        renderings[length] = IsHiding ? PlainRendering.Hidden : rendering;
        length++;
    }

    // A plain view stands alone, so nothing comes before its start.
    public override void Break() => Write('\n', IsEmpty ? PlainRendering.Hidden : PlainRendering.Unchanged);

    public override void Indent(int cells)
    {
        if (length > 0 && renderings[length - 1] != PlainRendering.Hidden && !IsHiding)
        {
            renderings[length - 1] = PlainRendering.LineEnd(cells);
        }
    }

    /// <summary>Puts the last line end in the plain view after all.</summary>
    public void ShowLineEnd() => renderings[length - 1] = PlainRendering.LineEnd(indent: 0);

    /// <summary>Empties the plain view, as erasing a scrollback does.</summary>
    public void HideAll()
    {
        plain = new TrimmedText();
        plainFrom = length;
    }

    public (string Text, long Omitted) ReadExact() =>
        dropped == 0 && length <= Limit
            ? (End.ToString(), 0)
            : ExactExcerpt.Of(dropped == 0 ? End : exactStart, End, dropped + length, Limit);

    public Excerpt ReadPlain()
    {
        ShowUpTo(length);
        return plain.Text;
    }

    /// <summary>Returns both views, and starts again.</summary>
    public TextViews Take()
    {
        (string exact, long omitted) = ReadExact();
        Excerpt shown = ReadPlain();

        // Letting go of the rest before the plain view is made lowers the peak of memory.
        text = [];
        renderings = [];
        length = 0;
        dropped = 0;
        exactStart = "";
        HideAll();
        return new TextViews(exact, omitted, shown.ToString(), shown.IsCut || omitted > 0);
    }

    private void Reserve(int count)
    {
        if (count > text.Length - length)
        {
            MakeRoom(count);
        }
    }

    private void MakeRoom(int count)
    {
        // Dropping only at twice the limit keeps the cost amortized.
        int kept = Math.Min(Limit, MaxLimit);
        int most = (2 * kept) + 4096;
        if (length >= most)
        {
            DropAllBut(kept);
        }

        if (count > text.Length - length)
        {
            int size = Math.Max(length + count, (int)Math.Min(Math.Max(256, 4L * text.Length), most + 4096));
            Array.Resize(ref text, size);
            Array.Resize(ref renderings, size);
        }
    }

    private void DropAllBut(int kept)
    {
        int count = length - kept;
        if (dropped == 0)
        {
            exactStart = new string(text, 0, kept);
        }

        if (plain.Text.IsCut)
        {
            plain.Skip();
        }
        else
        {
            ShowUpTo(count);
        }

        text.AsSpan(count, kept).CopyTo(text);
        renderings.AsSpan(count, kept).CopyTo(renderings);
        plainFrom = Math.Max(0, plainFrom - count);
        dropped += count;
        length = kept;
    }

    private void ShowUpTo(int end)
    {
        plain.Text.Limit = Limit;
        if (end > plainFrom)
        {
            plain.Write(text.AsSpan(plainFrom..end), renderings.AsSpan(plainFrom..end));
            plainFrom = end;
        }
    }
}

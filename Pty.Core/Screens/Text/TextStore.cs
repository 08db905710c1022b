using System.Diagnostics;
using System.Globalization;

namespace Pty.Core.Screens;

/// <summary>The text of one result.</summary>
/// <param name="Text">See <see cref="PtyResult.ExactText"/>.</param>
/// <param name="Omitted">How many characters were left out for the limit.</param>
internal sealed record ResultText(string Text, long Omitted)
{
    /// <summary>See <see cref="ShellResult.AlternateScreenLength"/>.</summary>
    public int AlternateScreenLength { get; init; }
}

/// <summary>Collects the text for the next result. Past the limit it keeps only the head and the tail.</summary>
internal sealed class TextStore
{
    // Twice this still fits in a string.
    private const int MaxLimit = 500 << 20;

    private char[] text = [];
    private int length;

    // How many characters have been dropped from the front of the array, and the first of them.
    private long dropped;
    private string head = "";

    /// <summary>The most characters in a result.</summary>
    public int Limit { get; set; } = int.MaxValue;

    /// <summary>The end of the text: all of it, or at least as much as the limit.</summary>
    public ReadOnlySpan<char> End => text.AsSpan(0, length);

    public void Write(ReadOnlySpan<char> more)
    {
        if (more.Length > text.Length - length)
        {
            MakeRoom(more.Length);
        }

        more.CopyTo(text.AsSpan(length));
        length += more.Length;
    }

    /// <summary>Returns the text, and starts again.</summary>
    public ResultText Take()
    {
        ResultText taken = dropped == 0 && length <= Limit ? new ResultText(End.ToString(), Omitted: 0) : Cut();
        Debug.Assert(taken.Text.Length <= Limit, "The notice counts towards the limit.");
        text = [];
        length = 0;
        dropped = 0;
        head = "";
        return taken;
    }

    private static string Notice(long omitted) =>
        string.Create(CultureInfo.InvariantCulture, $"[... {omitted} characters omitted ...]\n");

    /// <summary>The head and the tail, with a notice between them if the limit has room for it.</summary>
    private ResultText Cut()
    {
        long total = dropped + length;

        // The notice may need a line ending before it too.
        int noticeRoom = Notice(total).Length + 1;
        bool hasNotice = Limit >= noticeRoom;
        int room = hasNotice ? Limit - noticeRoom : Limit;
        ReadOnlySpan<char> start = Excerpt.Head(dropped == 0 ? End : head, room / 2);
        ReadOnlySpan<char> end = Excerpt.Tail(End, room - start.Length);

        long omitted = total - start.Length - end.Length;
        string lineEnd = hasNotice && start is [.., not '\n'] ? "\n" : "";
        return new ResultText(string.Concat(start, lineEnd, hasNotice ? Notice(omitted) : "", end), omitted);
    }

    private void MakeRoom(int count)
    {
        // Dropping only at twice the limit keeps the cost amortized.
        int kept = Math.Min(Limit, MaxLimit);
        int most = (2 * kept) + 4096;
        if (length >= most)
        {
            head = dropped == 0 ? new string(text, 0, kept) : head;
            End[^kept..].CopyTo(text);
            dropped += length - kept;
            length = kept;
        }

        if (count > text.Length - length)
        {
            int grown = (int)Math.Min(Math.Max(256, 4L * text.Length), most + 4096);
            Array.Resize(ref text, Math.Max(length + count, grown));
        }
    }
}

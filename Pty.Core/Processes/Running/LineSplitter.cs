using System.Text;
using Pty.Core.Screens;

namespace Pty.Core.Processes;

/// <summary>Collects a transcript's text as lines.</summary>
internal sealed class LineSplitter
{
    /// <summary>A longer line comes in parts.</summary>
    public const int MaxLineLength = 1 << 20;

    private readonly StringBuilder text = new();

    // The line with its SGR sequences. It is empty for as long as the line needs none.
    private readonly StringBuilder ansi = new();
    private readonly CellWriter styles;
    private Pen pen;

    public LineSplitter() => styles = new CellWriter(ansi, hyperlinks: null);

    /// <summary>The lines that have ended, from the oldest.</summary>
    public Queue<PtyLine> Lines { get; } = new();

    public TextSink Sink => new(Write, next => pen = next);

    public void Write(ReadOnlySpan<char> more)
    {
        for (int end; (end = more.IndexOf('\n')) >= 0; more = more[(end + 1)..])
        {
            Append(more[..end]);
            Lines.Enqueue(TakeLine());
        }

        // Exact text has a carriage return only as part of a line ending.
        Append(more.TrimEnd('\r'));
    }

    /// <summary>The text after the last line ending, if there is any.</summary>
    public PtyLine? TakeUnfinished() => text.Length > 0 ? TakeLine() : null;

    private void Append(ReadOnlySpan<char> part)
    {
        while (!part.IsEmpty)
        {
            ReadOnlySpan<char> fitting = Excerpt.Head(part, MaxLineLength - text.Length);
            if (fitting.IsEmpty)
            {
                Lines.Enqueue(TakeLine());
                continue;
            }

            if (ansi.Length > 0 || !pen.IsPlain)
            {
                ansi.Append(ansi.Length == 0 ? text : null);
                styles.UsePen(pen);
                ansi.Append(fitting);
            }

            text.Append(fitting);
            part = part[fitting.Length..];
        }
    }

    private PtyLine TakeLine()
    {
        styles.UsePen(default);
        string plain = text.ToString();
        var line = new PtyLine(plain, ansi.Length == 0 ? plain : ansi.ToString());
        text.Clear();
        ansi.Clear();
        return line;
    }
}

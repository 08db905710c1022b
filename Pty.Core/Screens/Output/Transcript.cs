namespace Pty.Core.Screens;

/// <summary>Reads output as the text that a person would have seen. Rows that scroll off are kept as text alone.</summary>
internal sealed class Transcript : ITranscript
{
    private readonly TerminalEmulator screen;
    private readonly Excerpt text = new();
    private LineJoiner lines;

    public Transcript(WindowSize size)
    {
        screen = new TerminalEmulator(TerminalEmulator.Nearest(size)) { ScrollbackLines = 0 };
        screen.Xterm.Transcript = this;
        lines = new LineJoiner(text);
    }

    /// <summary>The most characters to keep.</summary>
    public int Limit
    {
        get => text.Limit;
        set => text.Limit = value;
    }

    /// <summary>All of an output that has ended.</summary>
    public static string Of(ReadOnlySpan<byte> output, WindowSize size)
    {
        var transcript = new Transcript(size);
        transcript.Write(output);
        transcript.screen.Finish();
        return transcript.Take(transcript.screen.Xterm.Grid).Text;
    }

    public void Write(ReadOnlySpan<byte> output) => screen.Write(output);

    /// <summary>What is new since the last call, and then the alternate screen if that is showing.</summary>
    public (string Text, bool IsCut) TakeNew(bool hasEnded)
    {
        if (hasEnded)
        {
            screen.Finish();
        }

        Xterm state = screen.Xterm;
        (string, bool) taken = Take(
            state.IsAlternate
                ? state.Main.Reverse().SkipWhile(row => row.TextEnd == 0).Reverse().Concat(state.Grid)
                : state.Main
        );
        state.BeginPage();
        return taken;
    }

    public void Add(Row row) => lines.Add(row);

    public void Clear()
    {
        text.Clear();
        lines = new LineJoiner(text);
    }

    private (string Text, bool IsCut) Take(IEnumerable<Row> visible)
    {
        foreach (Row row in visible)
        {
            lines.Add(row);
        }

        (string, bool) taken = (text.ToString(), text.IsCut);
        Clear();
        return taken;
    }
}

using Pty.Core.Input;
using Pty.Core.Screens;

namespace Pty.Core.Processes;

/// <summary>
/// The one emulator behind RunAsync and ReadLinesAsync. It replies to terminal queries, and yields the screen, the exact
/// text and the lines. Not thread-safe.
/// </summary>
internal sealed class TextEmulator : QueryResponder
{
    /// <summary>How long a program must be silent below its progress display before that counts as over.</summary>
    public static readonly TimeSpan RedrawTimeout = TimeSpan.FromSeconds(1);

    /// <param name="terminal">The pty.</param>
    /// <param name="textLimit">The most characters of exact text to keep.</param>
    /// <param name="lines">Gets the lines, if they are wanted.</param>
    public TextEmulator(PtyPair terminal, int textLimit, LineSplitter? lines)
        : base(terminal)
    {
        Transcript = new Transcript(terminal.InitialAttributes.MapsNewlineToCrLf)
        {
            Limit = textLimit,
            Redrawn = new RedrawnRegion(),
        };
        Transcript.Attach(Screen);
        Transcript.SetLog(lines?.Sink);
    }

    public Transcript Transcript { get; }

    /// <summary>Whether lines are held that <see cref="RedrawTimeout"/> would release.</summary>
    public bool MayHaveStoppedRedrawing => Transcript.Redrawn!.IsOutgrown;

    /// <summary>The output has ended.</summary>
    public ResultText Finish()
    {
        Write([]);
        return Transcript.Take(hasEnded: true);
    }
}

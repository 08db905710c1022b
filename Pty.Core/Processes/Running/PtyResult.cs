using System.Text;
using Pty.Core.Screens;

namespace Pty.Core;

/// <summary>What <see cref="PtyProcess.RunAsync"/> collected.</summary>
/// <param name="Status">How the child exited.</param>
/// <param name="Output">Every byte that was read from the master.</param>
public sealed record PtyResult(ExitStatus Status, ReadOnlyMemory<byte> Output)
{
    private CachedText? plainText;
    private CachedText? exactText;

    /// <summary>
    /// <see cref="Output"/> decoded as UTF-8, escape sequences included. By default a terminal ends lines with "\r\n".
    /// </summary>
    public string Text => Encoding.UTF8.GetString(Output.Span);

    /// <summary>
    /// The output as a screen would show it, like <see cref="ScreenSnapshot.FullText"/> with unlimited scrollback:
    /// "a\tb \r\n" gives "a", seven spaces and "b". A redrawn line appears once, and a wrapped line is joined. It is
    /// computed on first use.
    /// </summary>
    public string PlainText => Cached(ref plainText, static text => text.ReadPlain().ToString());

    /// <summary>
    /// The output as a pipe would have carried it, with redrawing applied: "10%\r100%\r\n" gives "100%\n". Tabs, spaces
    /// and line endings are as the program wrote them. Colours and titles are dropped, and clearing the screen removes
    /// nothing. It is computed on first use.
    /// </summary>
    public string ExactText => Cached(ref exactText, static text => text.ReadExact().Text);

    /// <summary>
    /// Whether <see cref="PtyStartInfo.Timeout"/> passed, so that everything on the terminal was killed.
    /// </summary>
    public bool TimedOut { get; init; }

    /// <summary>How the terminal was opened, which is no part of a result's value.</summary>
    internal PtyOptions Terminal { get; init; } = PtyOptions.Default;

    /// <summary>
    /// Whether the status and <see cref="TimedOut"/> are equal, and both outputs are the same memory.
    /// </summary>
    /// <param name="other">Another result.</param>
    public bool Equals(PtyResult? other) =>
        other is not null && Status == other.Status && Output.Equals(other.Output) && TimedOut == other.TimedOut;

    /// <inheritdoc/>
    public override int GetHashCode() => HashCode.Combine(Status, Output, TimedOut);

    /// <summary>
    /// Shows the members, except <see cref="PlainText"/> and <see cref="ExactText"/>, which are expensive to compute.
    /// </summary>
    public override string ToString()
    {
        string timedOut = TimedOut ? ", TimedOut = True" : "";
        return $"PtyResult {{ Status = {Status}, Output = {Output}, Text = {Text}{timedOut} }}";
    }

    private string Cached(ref CachedText? cache, Func<TextStore, string> read)
    {
        // A `with` expression copies the cache, and may replace the output.
        if (cache is not { } known || !known.Output.Equals(Output))
        {
            known = new CachedText(
                Output,
                read(Transcript.Of(Output.Span, Terminal.Size, Terminal.InitialAttributes.MapsNewlineToCrLf))
            );
            cache = known;
        }

        return known.Text;
    }

    private sealed record CachedText(ReadOnlyMemory<byte> Output, string Text);
}

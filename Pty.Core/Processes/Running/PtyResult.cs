using System.Text;
using Pty.Core.Screens;

namespace Pty.Core;

/// <summary>What <see cref="PtyProcess.RunAsync"/> collected.</summary>
/// <param name="Status">How the child ended.</param>
/// <param name="Output">Every byte that the terminal showed.</param>
public sealed record PtyResult(ExitStatus Status, ReadOnlyMemory<byte> Output)
{
    /// <summary>
    /// <see cref="Output"/> decoded as UTF-8, escape sequences included. By default a terminal ends lines with "\r\n".
    /// </summary>
    public string Text => Encoding.UTF8.GetString(Output.Span);

    /// <summary>
    /// What a person would read: <see cref="Output"/> as it stands on the screen, like
    /// <see cref="ScreenSnapshot.FullText"/> with no limit on the scrollback. A redrawn line is there once, and a
    /// wrapped one is whole. Each read works it out again.
    /// </summary>
    public string PlainText => Transcribe().ReadPlain().ToString();

    /// <summary>
    /// The output as data: what a pipe would have carried, with the drawing done. Tabs, blanks and line ends are as the
    /// program wrote them. Colours and titles are dropped, a redrawn line is there once, and clearing the screen
    /// removes nothing. Each read works it out again.
    /// </summary>
    public string ExactText => Transcribe().ReadExact().Text;

    /// <summary>
    /// Whether <see cref="PtyStartInfo.Timeout"/> passed, so that everything on the terminal was killed.
    /// </summary>
    public bool TimedOut { get; init; }

    /// <summary>How the terminal was opened, which is no part of a result's value.</summary>
    internal PtyOptions Terminal { get; init; } = PtyOptions.Default;

    /// <summary>Whether the status, the time-out and the very memory of the output are the same.</summary>
    /// <param name="other">Another result.</param>
    public bool Equals(PtyResult? other) =>
        other is not null && Status == other.Status && Output.Equals(other.Output) && TimedOut == other.TimedOut;

    /// <inheritdoc/>
    public override int GetHashCode() => HashCode.Combine(Status, Output, TimedOut);

    /// <summary>The members but for the two texts that cost nothing unless they are asked for.</summary>
    public override string ToString()
    {
        string timedOut = TimedOut ? ", TimedOut = True" : "";
        return $"PtyResult {{ Status = {Status}, Output = {Output}, Text = {Text}{timedOut} }}";
    }

    private TextStore Transcribe() => Transcript.Of(Output.Span, Terminal.Size, Terminal.AddsReturns);
}

using System.Text;
using Pty.Core.Screens;

namespace Pty.Core;

/// <summary>What <see cref="PtyProcess.RunAsync"/> collected.</summary>
/// <param name="status">How the child exited.</param>
/// <param name="output">Every byte that was read from the master.</param>
public sealed class PtyResult(ExitStatus status, ReadOnlyMemory<byte> output)
{
    /// <summary>How the child exited.</summary>
    public ExitStatus Status => status;

    /// <summary>Every byte that was read from the master.</summary>
    public ReadOnlyMemory<byte> Output => output;

    /// <summary>
    /// <see cref="Output"/> decoded as UTF-8, escape sequences included. By default a terminal ends lines with "\r\n".
    /// </summary>
    public string Text => Encoding.UTF8.GetString(Output.Span);

    /// <summary>
    /// The output as a pipe would have carried it, with redrawing applied: "10%\r100%\r\n" gives "100%\n". Tabs, spaces
    /// and line endings are as the program wrote them. Colours and titles are dropped, and clearing the screen removes
    /// nothing.
    /// </summary>
    public string ExactText =>
        field ??= Transcript.Of(Output.Span, Terminal.Size, Terminal.InitialAttributes.MapsNewlineToCrLf);

    /// <summary>
    /// Whether <see cref="PtyStartInfo.Timeout"/> passed, so that everything on the terminal was killed.
    /// </summary>
    public bool TimedOut { get; init; }

    internal PtyOptions Terminal { get; init; } = PtyOptions.Default;
}

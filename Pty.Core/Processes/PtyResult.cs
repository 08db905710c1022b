using System.Text;

namespace Pty.Core;

/// <summary>What <see cref="PtyProcess.RunAsync"/> collected.</summary>
/// <param name="Status">How the child ended.</param>
/// <param name="Output">Every byte that the terminal showed.</param>
public sealed record PtyResult(ExitStatus Status, ReadOnlyMemory<byte> Output)
{
    /// <summary><see cref="Output"/> decoded as UTF-8, escape sequences included. By default a terminal ends lines with "\r\n".</summary>
    public string Text => Encoding.UTF8.GetString(Output.Span);
}

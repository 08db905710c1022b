using System.Buffers;
using Pty.Core.Screens;

namespace Pty.Core;

/// <summary>What <c>PtyProcess.RunAsync</c> collected.</summary>
public sealed class PtyResult
{
    private const int ShownLines = 20;
    private const int ShownBytes = 16 << 10;

    private readonly ReadOnlySequence<byte> bytes;
    private readonly PtyOptions terminal = PtyOptions.Default;
    private readonly string program = "The program";
    private string? exactText;
    private byte[]? joined;

    /// <summary>Creates one, as a test's fake of this library would.</summary>
    /// <param name="status">How the child exited.</param>
    /// <param name="output">Every byte that was read from the master.</param>
    public PtyResult(ExitStatus status, ReadOnlyMemory<byte> output)
    {
        Status = status;
        bytes = new ReadOnlySequence<byte>(output);
    }

    /// <param name="status">How the child exited.</param>
    /// <param name="bytes">Its output.</param>
    /// <param name="exactText">Its text, or null to compute that on first use.</param>
    /// <param name="startInfo">How it was started.</param>
    internal PtyResult(ExitStatus status, ReadOnlySequence<byte> bytes, string? exactText, PtyStartInfo startInfo)
    {
        Status = status;
        this.bytes = bytes;
        this.exactText = exactText;
        terminal = startInfo.Terminal;
        program = $"'{startInfo.FileName}'";
    }

    /// <summary>How the program exited.</summary>
    public ExitStatus Status { get; }

    /// <summary>Whether the program exited with code 0, and did not time out.</summary>
    public bool Success => Status.Success && !TimedOut;

    /// <summary>Whether <see cref="PtyStartInfo.Timeout"/> passed, so that the program was stopped.</summary>
    public bool TimedOut { get; init; }

    /// <summary>Whether the oldest output was dropped to keep within <see cref="PtyStartInfo.OutputLimit"/>.</summary>
    public bool IsTruncated { get; init; }

    /// <summary>The bytes that were read from the master.</summary>
    public ReadOnlyMemory<byte> Output => bytes.IsSingleSegment ? bytes.First : joined ??= bytes.ToArray();

    /// <summary>
    /// <see cref="Output"/> decoded with <see cref="PtyOptions.Encoding"/>, escape sequences included. By default a terminal
    /// ends lines with "\r\n".
    /// </summary>
    public string Text => terminal.Encoding.GetString(Output.Span);

    /// <summary>
    /// The output as a pipe would have carried it, with redrawing applied: "10%\r100%\r\n" gives "100%\n". Tabs, spaces
    /// and line endings are as the program wrote them. Colours and titles are dropped, and clearing the screen removes
    /// nothing.
    /// </summary>
    public string ExactText => exactText ??= TextOf(bytes);

    /// <summary>Returns this result if <see cref="Success"/> is true.</summary>
    /// <exception cref="PtyRunException">It is false.</exception>
    public PtyResult EnsureSuccess() => Success ? this : throw Failure(TimedOut ? "timed out" : "failed");

    /// <summary>The arguments are left out of the message, since they may hold secrets.</summary>
    internal PtyRunException Failure(string what)
    {
        string text = exactText ?? TextOf(bytes.Slice(Math.Max(0, bytes.Length - ShownBytes)));
        string[] lines = Excerpt.Tail(text.AsSpan().TrimEnd(), ShownBytes / 4).ToString().Split('\n');
        string shown = lines is [""]
            ? "It printed nothing."
            : $"Its last lines:\n{string.Join('\n', lines.TakeLast(ShownLines))}";
        return new PtyRunException($"{program} {what} ({Status}). {shown}", this);
    }

    private string TextOf(ReadOnlySequence<byte> output) =>
        Transcript.Of(output, terminal.Size, terminal.InitialAttributes.MapsNewlineToCrLf, terminal.Encoding);
}

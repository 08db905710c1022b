using System.Runtime.CompilerServices;
using System.Text;
using Pty.Core.Input;
using Pty.Core.Screens;

namespace Pty.Core.Processes;

/// <summary>
/// Implements <see cref="PtyProcess.ReadLinesAsync"/>. Unread lines are kept for the next enumeration.
/// </summary>
internal sealed class LineReader : TextSink
{
    public const int MaxLineLength = 1 << 20;

    private readonly Queue<string> lines = new();
    private readonly StringBuilder line = new();
    private readonly byte[] buffer = new byte[4096];
    private readonly PtyProcess process;
    private readonly TerminalEmulator screen;
    private readonly Transcript transcript;
    private bool isAtEof;
    private bool isReading;

    public LineReader(PtyProcess process)
    {
        this.process = process;
        PtyPair terminal = process.Terminal;
        screen = new TerminalEmulator(TerminalEmulator.Nearest(terminal.Size))
        {
            ScrollbackLines = 0,
            Replies = terminal.QueryReplies,
        };
        transcript = new Transcript(terminal.InitialAttributes.MapsNewlineToCrLf) { Limit = 0 };
        transcript.Attach(screen);
        transcript.SetLog(this);
    }

    public async IAsyncEnumerable<string> ReadAsync([EnumeratorCancellation] CancellationToken cancellationToken)
    {
        if (Interlocked.Exchange(ref isReading, true))
        {
            throw new InvalidOperationException("Another enumeration of this child's lines is in progress.");
        }

        try
        {
            while (lines.Count > 0 || !isAtEof)
            {
                cancellationToken.ThrowIfCancellationRequested();
                if (lines.TryDequeue(out string? next))
                {
                    yield return next;
                }
                else
                {
                    Decode(await process.ChildStream.ReadAsync(buffer, cancellationToken).ConfigureAwait(false));
                }
            }
        }
        finally
        {
            Volatile.Write(ref isReading, false);
        }
    }

    public override void Write(ReadOnlySpan<char> text)
    {
        for (int end; (end = text.IndexOf('\n')) >= 0; text = text[(end + 1)..])
        {
            Append(text[..end]);
            line.Length -= line is [.., '\r'] ? 1 : 0;
            Emit(line.Length);
        }

        Append(text);
    }

    private void Decode(int count)
    {
        if (count > 0)
        {
            screen.Size = QueryResponder.SizeOf(process.Terminal) ?? screen.Size;
            screen.Write(buffer.AsSpan(0, count));
            process.Terminal.QueryReplies.Send();
            return;
        }

        isAtEof = true;
        transcript.Take(hasEnded: true);
        if (line.Length > 0)
        {
            Emit(line.Length);
        }
    }

    private void Append(ReadOnlySpan<char> text)
    {
        line.Append(text);
        while (line.Length > MaxLineLength)
        {
            Emit(char.IsHighSurrogate(line[MaxLineLength - 1]) ? MaxLineLength - 1 : MaxLineLength);
        }
    }

    private void Emit(int length)
    {
        lines.Enqueue(line.ToString(0, length));
        line.Remove(0, length);
    }
}

using System.Runtime.CompilerServices;
using Pty.Core.IO;

namespace Pty.Core.Processes;

/// <summary>
/// Implements <see cref="PtyProcess.ReadLinesAsync"/>. It emulates no further than the line that is asked for, so the next
/// reader gets the rest as it came.
/// </summary>
internal sealed class LineReader(PtyPair terminal, PtyStream stream) : IOutputReader
{
    private readonly LineSplitter splitter = new();
    private readonly byte[] buffer = new byte[4096];
    private TextEmulator? emulator;
    private ReadOnlyMemory<byte> rest;
    private bool isRestAnswered;
    private bool isAtEof;
    private bool isReading;

    public string Name => "a loop over ReadLinesAsync";

    private TextEmulator Emulator => emulator ??= new TextEmulator(terminal, textLimit: 0, splitter);

    public async IAsyncEnumerable<PtyLine> ReadAsync([EnumeratorCancellation] CancellationToken cancellationToken)
    {
        using ReaderTurns.Turn turn = stream.Readers.Begin(this);
        if (Interlocked.Exchange(ref isReading, true))
        {
            throw ReaderTurns.Conflict(Name);
        }

        try
        {
            while (splitter.Lines.Count > 0 || !isAtEof)
            {
                cancellationToken.ThrowIfCancellationRequested();
                if (splitter.Lines.TryDequeue(out PtyLine line))
                {
                    yield return line;
                }
                else if (rest.IsEmpty)
                {
                    await ReadMoreAsync(cancellationToken).ConfigureAwait(false);
                }
                else
                {
                    int length = rest.Span.IndexOf((byte)'\n') is >= 0 and int end ? end + 1 : rest.Length;
                    Emulator.Write(rest.Span[..length], isRestAnswered);
                    rest = rest[length..];
                }
            }

            if (splitter.TakeUnfinished() is { } last)
            {
                yield return last;
            }
        }
        finally
        {
            Volatile.Write(ref isReading, false);
        }
    }

    /// <summary>What has been emulated and not delivered goes back as text with its SGR attributes.</summary>
    public void GiveBack(UnreadOutput unread)
    {
        unread.Prepend(rest.ToArray(), isRestAnswered);
        unread.Prepend(emulator?.Screen.UnfinishedBytes() ?? [], isAnswered: false);
        emulator?.Transcript.EmitRows();

        string lineEnd = terminal.InitialAttributes.MapsNewlineToCrLf ? "\r\n" : "\n";
        string lines = string.Concat(splitter.Lines.Select(line => line.AnsiText + lineEnd));
        unread.Prepend(terminal.Encoding.GetBytes(lines + splitter.TakeUnfinished()?.AnsiText), isAnswered: true);
        splitter.Lines.Clear();
        rest = default;
        emulator = null;
        isAtEof = false;
    }

    private async ValueTask ReadMoreAsync(CancellationToken cancellationToken)
    {
        using Deadline? silence = Emulator.MayHaveStoppedRedrawing
            ? new Deadline(TextEmulator.RedrawTimeout, cancellationToken)
            : null;
        try
        {
            int count = await stream.ReadInTurnAsync(buffer, silence?.Token ?? cancellationToken).ConfigureAwait(false);
            rest = buffer.AsMemory(0, count);
            isRestAnswered = stream.Readers.Unread.WasLastReadAnswered;
            isAtEof = count == 0;
            Emulator.FollowSize();
            if (isAtEof)
            {
                Emulator.Finish();
            }
        }
        catch (OperationCanceledException) when (!cancellationToken.IsCancellationRequested)
        {
            Emulator.Transcript.ReleaseRedrawnRows();
        }
    }
}

using System.Runtime.CompilerServices;
using Pty.Core.Input;
using Pty.Core.IO;

namespace Pty.Core.Processes;

/// <summary>
/// <see cref="PtyProcess.Stream"/>. It passes a long line on in parts, which the kernel would truncate, and can reply to
/// the terminal queries in what is read.
/// </summary>
/// <param name="process">The child.</param>
/// <param name="answerQueries">Gets the output if queries are to be answered.</param>
internal sealed class ChildStream(PtyProcess process, Action<PtyPair, ReadOnlySpan<byte>>? answerQueries)
    : PtyStream(process.ChildStream)
{
    private readonly InputWriter input = process.Terminal.InputWriter;

    public PtyProcess Process => process;

    public bool AnswersQueries => answerQueries is not null;

    public override int Read(Span<byte> buffer)
    {
        int count = base.Read(buffer);
        Answer(buffer[..count]);
        return count;
    }

    public override ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellationToken = default) =>
        AnswersQueries ? ReadAndAnswerAsync(buffer, cancellationToken) : base.ReadAsync(buffer, cancellationToken);

    public override void Write(ReadOnlySpan<byte> buffer)
    {
        if (input.TryPassThrough(buffer))
        {
            base.Write(buffer);
        }
        else
        {
            input.TypeAsync(buffer.ToArray(), CancellationToken.None).GetAwaiter().GetResult();
        }
    }

    public override ValueTask WriteAsync(ReadOnlyMemory<byte> buffer, CancellationToken cancellationToken = default) =>
        !CanWrite || input.TryPassThrough(buffer.Span)
            ? base.WriteAsync(buffer, cancellationToken)
            : new ValueTask(input.TypeAsync(buffer, cancellationToken));

    [AsyncMethodBuilder(typeof(PoolingAsyncValueTaskMethodBuilder<>))]
    private async ValueTask<int> ReadAndAnswerAsync(Memory<byte> buffer, CancellationToken cancellationToken)
    {
        int count = await base.ReadAsync(buffer, cancellationToken).ConfigureAwait(false);
        Answer(buffer.Span[..count]);
        return count;
    }

    private void Answer(ReadOnlySpan<byte> output)
    {
        if (answerQueries is not null && !output.IsEmpty && !Readers.Unread.WasLastReadAnswered)
        {
            answerQueries(process.Terminal, output);
        }
    }
}

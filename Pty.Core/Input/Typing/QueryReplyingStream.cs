using System.Runtime.CompilerServices;
using Pty.Core.IO;

namespace Pty.Core.Input;

/// <summary>A child's stream that also replies to the terminal queries in what is read from it.</summary>
internal sealed class QueryReplyingStream(PtyStream stream) : PtyStream(stream)
{
    private readonly QueryResponder responder = PtyInput.Of(PtyPair.Of(stream)!).Responder;

    public override int Read(Span<byte> buffer)
    {
        int count = base.Read(buffer);
        responder.Write(buffer[..count]);
        return count;
    }

    [AsyncMethodBuilder(typeof(PoolingAsyncValueTaskMethodBuilder<>))]
    public override async ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellationToken = default)
    {
        int count = await base.ReadAsync(buffer, cancellationToken).ConfigureAwait(false);
        responder.Write(buffer.Span[..count]);
        return count;
    }
}

using System.Text;
using System.Threading.Channels;

namespace Pty.Core.Tests.Scripting;

/// <summary>A stream that returns exactly the pieces that it is fed, which a terminal cannot be made to do.</summary>
internal sealed class ScriptedStream(bool ignoresCancellation = false) : MemoryStream
{
    private readonly Channel<byte[]> pieces = Channel.CreateUnbounded<byte[]>();
    private ReadOnlyMemory<byte> current;

    /// <summary>A stream of these bytes that ends, cut into pieces of the given sizes in rotation.</summary>
    public static ScriptedStream Of(byte[] bytes, params int[] sizes)
    {
        var stream = new ScriptedStream();
        for (int at = 0, i = 0, size; at < bytes.Length; at += size)
        {
            size = Math.Min(sizes.Length == 0 ? bytes.Length : sizes[i++ % sizes.Length], bytes.Length - at);
            stream.pieces.Writer.TryWrite(bytes[at..(at + size)]);
        }

        stream.pieces.Writer.Complete();
        return stream;
    }

    public static ScriptedStream Of(string text, params int[] sizes) => Of(Encoding.UTF8.GetBytes(text), sizes);

    public void Feed(string text) => pieces.Writer.TryWrite(Encoding.UTF8.GetBytes(text));

    public override async ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellationToken = default)
    {
        if (current.IsEmpty && await pieces.Reader.WaitToReadAsync(ignoresCancellation ? default : cancellationToken))
        {
            current = await pieces.Reader.ReadAsync(CancellationToken.None);
        }

        int count = Math.Min(current.Length, buffer.Length);
        current[..count].CopyTo(buffer);
        current = current[count..];
        return count;
    }
}

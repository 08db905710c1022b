using Pty.Core.Interop;

namespace Pty.Core.Processes;

/// <summary>Gathers a program's output, in a buffer that never grows past the limit.</summary>
internal sealed class OutputCollector(string program, int limit)
{
    private readonly int limit = Math.Min(limit, Array.MaxLength);
    private byte[] buffer = [];
    private int length;

    public ReadOnlyMemory<byte> Bytes => buffer.AsMemory(0, length);

    public void Append(ReadOnlySpan<byte> bytes)
    {
        if (bytes.Length > limit - length)
        {
            throw new PtyException(
                $"'{program}' printed more than OutputLimit ({limit} bytes) and was killed. Raise the limit, "
                    + "or use Start and read the stream.",
                Errno.EFBIG
            );
        }

        if (bytes.Length > buffer.Length - length)
        {
            Array.Resize(ref buffer, (int)Math.Min(Math.Max(2L * buffer.Length, length + bytes.Length), limit));
        }

        bytes.CopyTo(buffer.AsSpan(length));
        length += bytes.Length;
    }
}
